package contracts

// Page is part of a list that a query answers, in ascending order. The same
// query with Next as its "after" gives the page that follows.
type Page[T any] struct {
	Items []T    `json:"items"`
	Next  string `json:"next,omitzero"` // empty on the last page
}
