package salts

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func seal(t testing.TB, f Folder, round uint64, pick string) Sealed {
	t.Helper()
	sealed, err := f.Seal(round, []string{pick}, []string{"0.5"})
	require.NoError(t, err)
	return sealed
}

func TestEachBallotKeepsASaltOfItsOwn(t *testing.T) {
	folder := Folder{Path: t.TempDir(), ChainID: "one", Voter: "alice"}
	otherChain := Folder{Path: folder.Path, ChainID: "two", Voter: "alice"}
	first := seal(t, folder, 1, "ash")
	for _, other := range []Sealed{seal(t, folder, 1, "birch"), seal(t, folder, 2, "ash"), seal(t, otherChain, 1, "ash")} {
		require.NotEqual(t, first.Reveal.Salt, other.Reveal.Salt)
	}
	require.Equal(t, first, seal(t, folder, 1, "ash"))
	opened, err := folder.Open(1, first.Commitment())
	require.NoError(t, err)
	require.Equal(t, first, opened)
}

func TestAnEditedSaltFileIsRefused(t *testing.T) {
	sealed := seal(t, Folder{Path: t.TempDir(), ChainID: "one", Voter: "alice"}, 1, "ash")
	content, err := os.ReadFile(sealed.Path)
	require.NoError(t, err)
	_, err = read(strings.NewReader(strings.Replace(string(content), "0.5", "0.6", 1)))
	require.ErrorContains(t, err, "edited or damaged")
}

func FuzzSaltFile(f *testing.F) {
	var written bytes.Buffer
	require.NoError(f, seal(f, Folder{Path: f.TempDir(), ChainID: "one", Voter: "alice"}, 1, "ash").write(&written))
	f.Add(written.String())
	f.Fuzz(func(t *testing.T, content string) {
		sealed, err := read(strings.NewReader(content))
		if err != nil {
			return
		}
		var again bytes.Buffer
		require.NoError(t, sealed.write(&again))
		reread, err := read(&again)
		require.NoError(t, err)
		require.Equal(t, sealed.Commitment(), reread.Commitment())
	})
}
