package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// print writes a command's result: as one JSON object with --json, and
// otherwise as the text that human writes.
func (c *cli) print(result any, human func(w io.Writer)) error {
	if c.json {
		encoder := json.NewEncoder(c.stdout)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	var text strings.Builder
	human(&text)
	_, err := io.WriteString(c.stdout, printable(text.String()))
	return err
}

// printable keeps text from the chain or a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// notef tells the user something on stderr, outside the command's result.
func (c *cli) notef(format string, args ...any) {
	fmt.Fprintln(c.stderr, printable(fmt.Sprintf(format, args...)))
}

// warnf says that the input probably means something other than was intended.
func (c *cli) warnf(format string, args ...any) { c.notef("warning: "+format, args...) }

// progress returns a function that reports work done on stderr: as a bar on a
// terminal, and elsewhere as a line every few seconds.
func (c *cli) progress(title string) func(done, total int) {
	if file, ok := c.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		last := time.Now()
		return func(done, total int) {
			if time.Since(last) >= 5*time.Second {
				last = time.Now()
				c.notef("%s: %d%%", title, 100*done/max(total, 1))
			}
		}
	}
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if bar == nil {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(c.stderr),
				progressbar.OptionSetDescription(title), progressbar.OptionClearOnFinish(),
				progressbar.OptionThrottle(100*time.Millisecond))
		}
		_ = bar.Set(done) // a bar that cannot be drawn must not stop the work
	}
}
