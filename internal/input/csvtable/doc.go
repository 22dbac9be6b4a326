// Package csvtable reads CSV files, gzipped or not, and xlsx workbooks as
// people and spreadsheets save them.
//
// [Open] finds the encoding, the delimiter and the header, and yields records
// of text. [Sheet.Load] gives columns a type and encodes them as
// integers. Both stream the file, as often as they need, so memory does not
// grow with the number of rows. Where a file can be read in two ways, the
// package either stops and names the option that decides, or leaves a note.
package csvtable
