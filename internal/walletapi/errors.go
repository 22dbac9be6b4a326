package walletapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/wallet"
)

// The API's own refusals.
var (
	ErrUnauthorized = fault.NewLocal(770, "Unauthorized", "a valid bearer token is required")
	ErrForbidden    = fault.NewLocal(771, "Forbidden", "the token does not allow this")
	ErrOverCap      = fault.NewLocal(772, "OverDailyCap", "the token's daily cap does not cover this")
	ErrOrigin       = fault.NewLocal(773, "ForeignOrigin", "pages of that origin may not call the API")
	ErrHost         = fault.NewLocal(774, "WrongHost", "the API does not answer under that host name")
	ErrBodyTooLarge = fault.NewLocal(775, "BodyTooLarge", "the request's body is too large")
	ErrFlood        = fault.NewLocal(776, "TooManyRequests", "too many requests")
	ErrNoRoute      = fault.NewLocal(777, "NoRoute", "the API has no such method and path")
	ErrToken        = fault.NewLocal(778, "BadToken", "invalid token")
)

// Failure says what went wrong.
type Failure struct {
	Code    uint32 `json:"code" doc:"A result code, which never changes."`
	Name    string `json:"name"`
	Message string `json:"message"`
}

func describe(err error) *Failure {
	found := fault.Find(err)
	if refusal, ok := errors.AsType[*client.Error](err); found == nil && ok {
		found = &fault.Fault{Code: refusal.Code, Name: "Unknown"}
	} else if found == nil {
		found = fault.Internal
	}
	return &Failure{found.Code, found.Name, err.Error()}
}

// Problem is the body of every answer with a status of 400 or more.
type Problem struct {
	Status  wallet.Status `json:"status,omitempty" enum:"refused" doc:"Set if a transaction was asked for, and nothing is pending or paid under its id."`
	Failure Failure       `json:"error"`

	httpStatus int
}

func (p *Problem) Error() string { return p.Failure.Message }

// GetStatus implements [huma.StatusError].
func (p *Problem) GetStatus() int { return p.httpStatus }

var httpStatuses = []struct {
	status int
	causes []error
}{
	{http.StatusUnauthorized, []error{ErrUnauthorized}},
	{http.StatusForbidden, []error{ErrForbidden, ErrOverCap, ErrOrigin, wallet.ErrLocked, wallet.ErrPassphrase}},
	{http.StatusMisdirectedRequest, []error{ErrHost}},
	{http.StatusRequestEntityTooLarge, []error{ErrBodyTooLarge}},
	{http.StatusTooManyRequests, []error{ErrFlood}},
	{http.StatusNotFound, []error{ErrNoRoute, wallet.ErrNoSuchID}},
	{http.StatusConflict, []error{wallet.ErrIDReused}},
	{http.StatusServiceUnavailable, []error{client.ErrUnreachable, client.ErrBadAnswer, client.ErrUnverified, api.ErrBusy, wallet.ErrFundsInUse, context.Canceled}},
	{http.StatusInternalServerError, []error{wallet.ErrDamaged}},
}

// newProblem takes a missing thing for 404 only in a read, where the path names it.
func newProblem(err error, read bool) *Problem {
	if p, ok := errors.AsType[*Problem](err); ok {
		return p
	}
	p := &Problem{Failure: *describe(err), httpStatus: http.StatusUnprocessableEntity}
	for _, row := range httpStatuses {
		for _, cause := range row.causes {
			if errors.Is(err, cause) {
				p.httpStatus = row.status
				return p
			}
		}
	}
	if p.Failure.Code == fault.Internal.Code {
		p.httpStatus = http.StatusInternalServerError
	} else if read && (strings.HasSuffix(p.Failure.Name, "NotFound") || errors.Is(err, wallet.ErrNoKey)) {
		p.httpStatus = http.StatusNotFound
	}
	return p
}

// libraryProblem gives the library's own refusals the API's form. It leaves out
// the values, which may be as large as the body.
func libraryProblem(status int, message string, details ...error) huma.StatusError {
	const shown = 5
	cause := wallet.ErrRequest
	if status == http.StatusRequestEntityTooLarge {
		cause = ErrBodyTooLarge
	}
	for _, detail := range details[:min(len(details), shown)] {
		if d, ok := errors.AsType[*huma.ErrorDetail](detail); ok {
			message += fmt.Sprintf("; %.200s: %.200s", d.Location, d.Message)
		} else if detail != nil {
			message += fmt.Sprintf("; %.200v", detail)
		}
	}
	return &Problem{Failure: *describe(fmt.Errorf("%w: %s", cause, message)), httpStatus: status}
}
