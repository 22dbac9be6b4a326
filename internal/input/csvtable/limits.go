package csvtable

const (
	maxRecordBytes = 1 << 20 // also ends a quotation that is never closed
	maxColumns     = 16384
	maxExponent    = 400

	maxCategories    = 4096
	maxCategoryBytes = 256

	// The layout is detected from the head of the file.
	sampleBytes = 4 << 20
	sampleRows  = 200
)
