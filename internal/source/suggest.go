package source

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxSuggestLength bounds the quadratic cost of comparing two words.
const maxSuggestLength = 64

// Suggest returns `; did you mean "x"?` for the known word nearest to a
// misspelt one, or "" if none is near. Ties go to the earliest.
func Suggest(word string, known []string) string {
	if len(word) > maxSuggestLength {
		return ""
	}
	best, limit := "", len(word)/3+2
	for _, candidate := range known {
		if len(candidate) > maxSuggestLength {
			continue
		}
		if d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate)); d < limit {
			best, limit = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
