package dataset

import (
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Faults in publishing and managing a dataset.
var (
	ErrNoCustodians    = fault.New(400, "NoCustodians", "this chain has no custodians, so it takes no datasets")
	ErrDatasetNotFound = record.ErrDatasetNotFound
	ErrDatasetExists   = fault.New(402, "DatasetAlreadyExists", "a dataset has that name already")
	ErrNotOwner        = fault.New(403, "NotDatasetOwner", "only the dataset's owner may do that")
	ErrInvalidDataset  = fault.New(404, "InvalidDataset", "invalid dataset")
	ErrInvalidChunk    = fault.New(405, "InvalidChunk", "invalid chunk")
	ErrIncomplete      = fault.New(406, "DatasetIncomplete", "the dataset is not completely uploaded")
	ErrSealed          = fault.New(407, "DatasetSealed", "the dataset is complete and cannot change")
	ErrInvalidDeal     = fault.New(408, "InvalidDeal", "invalid key deal")
	ErrVersion         = record.ErrVersion
)

// Faults in dealing a dataset again.
var (
	ErrWrongCommittee = fault.New(750, "WrongCommittee", "the deal is not for the newest committee")
	ErrAlreadyDealt   = fault.New(751, "AlreadyDealt", "the dataset is with the newest committee already")
	ErrPrivateRedeal  = fault.New(752, "PrivateRedeal", "a private dataset cannot be dealt again, as its noise is dealt to one committee")
)

// Faults in opening a job or reporting on it. A fault in the job itself is one
// of package filtervm's.
var (
	ErrJobNotFound      = fault.New(420, "JobNotFound", "no such job")
	ErrCooldown         = fault.New(421, "CooldownActive", "the buyer must wait before another job")
	ErrQueueFull        = fault.New(422, "QueueFull", "the job queue is full")
	ErrJobTooLarge      = fault.New(423, "JobTooLarge", "the job is too large")
	ErrNoPolicy         = fault.New(424, "NoPolicy", "the dataset has no policy, so only its owner can open jobs")
	ErrJobClosed        = fault.New(425, "JobClosed", "the job has ended")
	ErrNotCustodian     = fault.New(426, "NotCustodian", "only a custodian may report")
	ErrUnexpectedReport = fault.New(427, "UnexpectedReport", "unexpected report")
)

// Faults in paying for a job and reviewing it.
var (
	ErrUnderpaid    = fault.New(430, "JobUnderpaid", "the request does not carry the dataset's price")
	ErrNotPending   = fault.New(431, "JobNotPending", "the job is not waiting for review")
	ErrNotRequester = fault.New(432, "NotJobRequester", "only a job's buyer may cancel it")
)

// Faults in spending a privacy budget.
var (
	ErrPrivacyMode     = fault.New(450, "PrivacyMismatch", "a private dataset's jobs take a budget, and no others do")
	ErrBudgetExhausted = fault.New(451, "BudgetExhausted", "the job would overdraw the dataset's privacy budget")
	ErrOverCap         = fault.New(452, "OverPrivacyCap", "the job exceeds a cap that the dataset's owner set")
	ErrNoiseExhausted  = fault.New(453, "NoiseExhausted", "the dataset has too little noise of that size left")
)

// Faults in reading a job's result.
var (
	ErrNotBuyer   = fault.New(440, "NotJobBuyer", "the answer is sealed to the job's buyer")
	ErrUnanswered = fault.New(441, "JobUnanswered", "the job ended without an answer")
)
