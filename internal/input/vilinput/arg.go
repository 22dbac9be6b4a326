package vilinput

import (
	"strings"

	"github.com/quintet-chain/quintet/vil"
)

// ParseArg reads one argument, which is of that kind unless it says otherwise.
func ParseArg(text string, kind vil.Kind) (value vil.Value, err error) {
	if strings.HasPrefix(text, "{") {
		err := value.UnmarshalJSON([]byte(text))
		return value, err
	}
	if prefix, rest, ok := strings.Cut(text, ":"); ok && kind.UnmarshalText([]byte(prefix)) == nil {
		text = rest
	}
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		if text = text[1 : len(text)-1]; kind != vil.KindLabels {
			kind = vil.KindVector
		}
	}
	if kind != vil.KindVector && kind != vil.KindLabels {
		return vil.ParseValue(kind, text)
	}
	items := strings.Fields(text)
	if strings.Contains(text, ",") {
		items = strings.Split(text, ",")
	}
	for i, item := range items {
		items[i] = strings.Trim(item, ` "`)
	}
	return vil.ParseValue(kind, items...)
}
