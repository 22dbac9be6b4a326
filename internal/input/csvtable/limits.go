package csvtable

const (
	maxRecordBytes = 1 << 20 // also ends a quotation that is never closed
	maxColumns     = 16384
	maxExponent    = 400

	maxCategories    = 4096
	maxCategoryBytes = 256

	maxGunzippedBytes = 1 << 30
	maxWorkbookBytes  = 512 << 20 // both unzipped and as cells, which are held in memory
	maxWorkbookTags   = 1 << 24   // in a part that is decoded whole, such as the shared strings

	// The layout is detected from the head of the file.
	sampleBytes = 4 << 20
	sampleRows  = 200
)
