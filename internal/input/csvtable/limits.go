package csvtable

const (
	maxRecordBytes = 1 << 20 // also ends a quotation that is never closed
	maxColumns     = 16384
	maxExponent    = 400

	maxCategories    = 4096
	maxCategoryBytes = 256

	maxGunzippedBytes = 1 << 30

	maxZippedBytes   = 128 << 20 // a workbook's file
	maxUnzippedBytes = 512 << 20
	maxSheetBytes    = 128 << 20 // as CSV, which is held in memory
	maxPieceBytes    = 4 << 20   // the XML of one row, shared text or style
	maxSharedTexts   = 4 << 20
	// Styles, and the lists of sheets and parts, are decoded whole.
	maxIndexBytes    = 32 << 20
	maxIndexElements = 1 << 20

	// The layout is detected from the head of the file.
	sampleBytes = 4 << 20
	sampleRows  = 200
)
