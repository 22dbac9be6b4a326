package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/quintet-chain/quintet/internal/human"
)

// print writes a command's result: as one JSON object with --json, and
// otherwise as the text that write produces.
func (c *cli) print(result any, write func(w io.Writer)) error {
	if c.json {
		return c.printJSON(result, nil)
	}
	var text strings.Builder
	write(&text)
	_, err := io.WriteString(c.stdout, human.Printable(text.String()))
	return err
}

// printAndFail is print for a result that stands even if the command fails, as
// a list of failed checks does. It returns the failure, which may be nil, and
// makes it part of the JSON object.
func (c *cli) printAndFail(failure error, result any, human func(w io.Writer)) error {
	if c.json {
		return errors.Join(failure, c.printJSON(result, failure))
	}
	return errors.Join(failure, c.print(result, human))
}

// printJSON writes the command's one object, with its failure and its warnings.
func (c *cli) printJSON(result any, failure error) error {
	object, err := encodeLine(result)
	if err != nil {
		return err
	}
	more, err := encodeLine(c.remarks(failure))
	if err != nil {
		return err
	}
	_, err = io.WriteString(c.stdout, joinObjects(object, more))
	return err
}

func encodeLine(value any) (string, error) {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return line.String(), err
}

// joinObjects joins two lines of JSON as text, which keeps the fields' order.
func joinObjects(first, second string) string {
	open, isObject := strings.CutSuffix(first, "}\n")
	switch {
	case !isObject || second == "{}\n":
		return first
	case open == "{":
		return second
	}
	return open + "," + second[1:]
}

// notef tells the user something on stderr, outside the command's result.
func (c *cli) notef(format string, args ...any) {
	fmt.Fprintln(c.stderr, human.Printable(fmt.Sprintf(format, args...)))
}

// warnf says that the input probably means something other than was intended.
// It says so once, on stderr and in the JSON object.
func (c *cli) warnf(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); c.transcript.addWarning(text) {
		c.notef("warning: %s", text)
	}
}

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
