package testutil

import (
	"github.com/cosmos/cosmos-sdk/crypto/keys/ed25519"
	"github.com/cosmos/cosmos-sdk/crypto/keys/secp256k1"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// Account is a key that follows from a name. Anyone can derive it, so it must never hold value.
type Account struct {
	Name    string
	Key     cryptotypes.PrivKey
	Address sdk.AccAddress
}

// NewAccount returns the account with this name, the same on every call.
func NewAccount(name string) Account {
	key := secp256k1.GenPrivKeyFromSecret([]byte("account/" + name))
	return Account{Name: name, Key: key, Address: sdk.AccAddress(key.PubKey().Address())}
}

// ValAddress returns the address of the validator that the account operates.
func (a Account) ValAddress() sdk.ValAddress { return sdk.ValAddress(a.Address) }

// ConsensusKey returns the block-signing key with this name, the same on every call.
func ConsensusKey(name string) cryptotypes.PrivKey {
	return ed25519.GenPrivKeyFromSecret([]byte("consensus/" + name))
}

// SetBech32Prefix changes the SDK's address prefixes until restore is called. Call it before
// building the app. The prefixes belong to the process, so the test must not be parallel.
func SetBech32Prefix(prefix string) (restore func()) {
	before, cached := sdk.GetConfig().GetBech32AccountAddrPrefix(), sdk.IsAddrCacheEnabled()
	sdk.SetAddrCacheEnabled(false) // The cache would answer with the old prefix.
	setPrefixes(prefix)
	return func() {
		setPrefixes(before)
		sdk.SetAddrCacheEnabled(cached)
	}
}

func setPrefixes(prefix string) {
	config := sdk.GetConfig()
	config.SetBech32PrefixForAccount(prefix, prefix+"pub")
	config.SetBech32PrefixForValidator(prefix+"valoper", prefix+"valoperpub")
	config.SetBech32PrefixForConsensusNode(prefix+"valcons", prefix+"valconspub")
}
