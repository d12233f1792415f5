package monikers

import (
	"testing"

	"github.com/stretchr/testify/require"

	sdk "github.com/cosmos/cosmos-sdk/types"
)

func TestAnImitationNeverStandsForItsModel(t *testing.T) {
	model, imitator := sdk.ValAddress("model").String(), sdk.ValAddress("imitator").String()
	for _, imitation := range []string{"caf\u00e9 node", "Cafe\u0301  Node ", model} {
		var book Book
		book.Add(model, "Caf\u00e9 Node")
		book.Add(imitator, imitation)
		found, _ := book.Find(imitation)
		require.NotEqual(t, imitator, found)
		require.Contains(t, book.Label(imitator), imitator)
	}
}
