package csvtable

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// screenWorkbook returns an archive of just the parts that reading cells needs, if
// they are within the limits. The library would hold every part, and takes up to a
// hundred times the memory of the XML that it decodes.
func screenWorkbook(file io.Reader) (io.Reader, error) {
	zipped, err := io.ReadAll(io.LimitReader(file, maxZippedBytes+1))
	if err != nil {
		return nil, err
	} else if len(zipped) > maxZippedBytes {
		return nil, fmt.Errorf("it is larger than %d MiB", maxZippedBytes>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	if err == nil {
		err = checkArchive(archive)
	}
	if err != nil {
		return nil, err
	}
	var screened bytes.Buffer
	var tally workbookTally
	out := zip.NewWriter(&screened)
	for _, part := range archive.File {
		needed, err := tally.add(part)
		if err == nil && needed {
			err = out.Copy(part)
		}
		if err != nil {
			return nil, fmt.Errorf("%.80q: %w", part.Name, err)
		}
		if screened.Len() > 2*maxZippedBytes {
			return nil, errors.New("its parts overlap")
		}
	}
	return &screened, out.Close()
}

type partKind int

const (
	unneededPart partKind = iota
	sheetPart
	textsPart
	indexPart
)

// partKinds goes by the root element, as a part may have any name.
var partKinds = map[string]partKind{
	"worksheet": sheetPart, "chartsheet": sheetPart, "dialogsheet": sheetPart, "macrosheet": sheetPart, "sst": textsPart,
	"workbook": indexPart, "styleSheet": indexPart, "Relationships": indexPart, "Types": indexPart,
}

// workbookTally counts what the library would hold in memory.
type workbookTally struct {
	indexBytes, indexElements int64
	texts, longestText        int64
	widestRow                 int64
}

func (t *workbookTally) add(part *zip.File) (needed bool, err error) {
	file, err := part.Open()
	if err != nil {
		return false, err
	}
	defer file.Close()
	piece := &io.LimitedReader{R: file, N: maxPieceBytes}
	decoder := xml.NewDecoder(piece)
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil } // tags are ASCII
	kind := partKinds[rootName(decoder)]
	// A piece is a child of the root in the list of texts, and elsewhere a grandchild.
	between := 2
	switch kind {
	case unneededPart:
		return false, nil
	case indexPart:
		t.indexBytes += int64(part.UncompressedSize64)
	case textsPart:
		between = 1
	}
	for depth, start, cells := 1, int64(0), int64(0); depth > 0; {
		token, err := decoder.RawToken()
		if err != nil && piece.N == 0 {
			return false, fmt.Errorf("a row, text or style takes more than %d MiB of XML", maxPieceBytes>>20)
		} else if err != nil {
			return true, t.check() // whatever reads the part stops here too, and says where
		}
		switch element := token.(type) {
		case xml.StartElement:
			switch depth++; {
			case kind == indexPart:
				t.indexElements++
			case kind == textsPart && depth == between+1:
				t.texts++
			case element.Name.Local == "c":
				cells++
			}
		case xml.EndElement:
			if depth--; depth > between {
				continue
			} else if kind == textsPart {
				t.longestText = max(t.longestText, decoder.InputOffset()-start)
			}
			t.widestRow, piece.N, start, cells = max(t.widestRow, cells), maxPieceBytes, decoder.InputOffset(), 0
			if err := t.check(); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

// rootName is empty for what is not XML.
func rootName(decoder *xml.Decoder) string {
	for {
		token, err := decoder.RawToken()
		if root, ok := token.(xml.StartElement); ok || err != nil {
			return root.Name.Local
		}
	}
}

func (t *workbookTally) check() error {
	switch {
	case t.indexBytes > maxIndexBytes || t.indexElements > maxIndexElements:
		return fmt.Errorf("the styles and lists of sheets have more than %d MiB or %d elements", maxIndexBytes>>20, maxIndexElements)
	case t.texts > maxSharedTexts:
		return fmt.Errorf("there are more than %d different texts", maxSharedTexts)
	case t.widestRow > maxColumns:
		return fmt.Errorf("a row has more than %d cells", maxColumns)
	case t.widestRow*t.longestText > maxSheetBytes:
		return fmt.Errorf("the longest text, in each cell of the widest row, would take more than %d MiB", maxSheetBytes>>20)
	}
	return nil
}
