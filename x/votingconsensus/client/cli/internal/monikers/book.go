// Package monikers finds validators by the names that people type, and names them for people to read.
package monikers

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/internal/textfile"
)

// ErrUnknown is in the error for a name that is neither an operator address nor a moniker in the book.
var ErrUnknown = errors.New("no validator has the moniker")

// Book is a set of validators. The zero value is empty.
type Book struct {
	monikers  map[string]string
	addresses map[string][]string
}

// fold makes monikers that differ only in case, spacing or composition the same, so that a look-alike is ambiguous
// and never a better match.
func fold(moniker string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(textfile.Printable(moniker)), " ")))
}

// Add puts a validator in the book, unless it is there.
func (b *Book) Add(address, moniker string) {
	if b.monikers == nil {
		b.monikers, b.addresses = map[string]string{}, map[string][]string{}
	}
	if _, known := b.monikers[address]; known {
		return
	}
	b.monikers[address] = moniker
	if key := fold(moniker); key != "" {
		b.addresses[key] = append(b.addresses[key], address)
	}
}

// Address returns name in its usual form if it is an operator address.
func Address(name string) (string, bool) {
	address, err := sdk.ValAddressFromBech32(strings.ToLower(strings.TrimSpace(name)))
	return address.String(), err == nil
}

// Find returns the address of the validator with this moniker. An operator address stands for itself, in the book or
// not, whatever moniker imitates it.
func (b *Book) Find(name string) (string, error) {
	if address, ok := Address(name); ok {
		return address, nil
	}
	switch matches := b.addresses[fold(name)]; len(matches) {
	case 1:
		return matches[0], nil
	case 0:
		return "", fmt.Errorf("%w %s, and it is not an operator address (%s1…); check its spelling",
			ErrUnknown, textfile.Quote(name), sdk.GetConfig().GetBech32ValidatorAddrPrefix())
	default:
		const shown = 5
		return "", fmt.Errorf("%d validators have the moniker %s; use the address of the one you mean, such as %s",
			len(matches), textfile.Quote(name), strings.Join(matches[:min(len(matches), shown)], " or "))
	}
}

// Is reports whether the validator has this moniker.
func (b *Book) Is(address, moniker string) bool { return fold(b.monikers[address]) == fold(moniker) }

// Label returns a validator's moniker, fit for a terminal, with its address if the moniker alone does not identify it.
func (b *Book) Label(address string) string {
	moniker := b.monikers[address]
	_, imitation := Address(moniker)
	switch matches := len(b.addresses[fold(moniker)]); {
	case matches == 0:
		return textfile.Printable(address)
	case matches > 1 || imitation:
		return textfile.Printable(moniker + " (" + address + ")")
	}
	return textfile.Printable(moniker)
}

// Labels returns the labels of validators as one line.
func (b *Book) Labels(addresses []string) string {
	labels := make([]string, len(addresses))
	for i, address := range addresses {
		labels[i] = b.Label(address)
	}
	return strings.Join(labels, ", ")
}
