// Package salts keeps on disk what a voter needs to reveal a ballot. Each commitment has its own file, and none is
// ever replaced, so whichever commitment reaches the chain can be opened.
package salts

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/votingconsensus/votingconsensus/internal/textfile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/client/cli/internal/safefile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	saltBytes = 32
	maxBytes  = 1 << 20
)

// Sealed is a ballot with its salt.
type Sealed struct {
	ChainID string
	Reveal  *types.MsgRevealBallot
	// Path is its file.
	Path string
}

// Commitment returns the commitment that it opens.
func (s Sealed) Commitment() []byte { return s.Reveal.Commitment(s.ChainID) }

// saltFile is a Sealed on disk. Bytes are in hex.
type saltFile struct {
	ChainID    string   `json:"chain_id"`
	Round      uint64   `json:"round"`
	Voter      string   `json:"voter"`
	Picks      []string `json:"picks"`
	Posterior  []string `json:"posterior"`
	Salt       string   `json:"salt"`
	Commitment string   `json:"commitment"`
}

// Load reads a salt file.
func Load(path string) (Sealed, error) {
	sealed, err := textfile.Load(path, maxBytes, read)
	sealed.Path = path
	return sealed, err
}

func read(decoded io.Reader) (Sealed, error) {
	var f saltFile
	if err := textfile.ReadJSON(decoded, &f); err != nil {
		return Sealed{}, fmt.Errorf("this is not a salt file as commit writes them: %w", err)
	}
	salt, err := hex.DecodeString(f.Salt)
	sealed := Sealed{
		ChainID: f.ChainID,
		Reveal:  &types.MsgRevealBallot{Voter: f.Voter, Round: f.Round, Picks: f.Picks, Posterior: f.Posterior, Salt: salt},
	}
	if err != nil || !strings.EqualFold(hex.EncodeToString(sealed.Commitment()), f.Commitment) {
		return Sealed{}, errors.New("the ballot and salt do not give the file's commitment, so it was edited or damaged; use a copy, or commit again")
	}
	return sealed, nil
}

// Folder holds one voter's salt files for one chain. Other voters and chains may share its path.
type Folder struct{ Path, ChainID, Voter string }

func (f Folder) prefix(round uint64) string { return fmt.Sprintf("%s-round-%d-", f.Voter, round) }

// search returns the first of the round's files that fits. It passes over damaged ones.
func (f Folder) search(round uint64, fits func(Sealed) bool) (Sealed, bool, error) {
	entries, err := os.ReadDir(f.Path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Sealed{}, false, fmt.Errorf("cannot read the salts: %w", err)
	}
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), f.prefix(round)) {
			continue
		}
		sealed, err := Load(filepath.Join(f.Path, entry.Name()))
		if err == nil && sealed.ChainID == f.ChainID && sealed.Reveal.Voter == f.Voter && sealed.Reveal.Round == round && fits(sealed) {
			return sealed, true, nil
		}
	}
	return Sealed{}, false, nil
}

// Open returns the ballot behind a commitment.
func (f Folder) Open(round uint64, commitment []byte) (Sealed, error) {
	sealed, found, err := f.search(round, func(s Sealed) bool { return bytes.Equal(s.Commitment(), commitment) })
	if err == nil && !found {
		err = fmt.Errorf("no file in %s opens your commitment for round %d; reveal it on the machine that made it, "+
			"or name the folder of its salt with --salt-dir", textfile.Printable(f.Path), round)
	}
	return sealed, err
}

// Seal returns a ballot with a salt that is safely on disk. The same ballot in the same round gets the same salt.
func (f Folder) Seal(round uint64, picks, posterior []string) (Sealed, error) {
	sealed, found, err := f.search(round, func(s Sealed) bool {
		return slices.Equal(s.Reveal.Picks, picks) && slices.Equal(s.Reveal.Posterior, posterior)
	})
	if err != nil {
		return Sealed{}, err
	}
	if !found {
		salt := make([]byte, saltBytes)
		_, _ = rand.Read(salt) // It never fails.
		sealed = Sealed{ChainID: f.ChainID, Reveal: &types.MsgRevealBallot{Voter: f.Voter, Round: round, Picks: picks, Posterior: posterior, Salt: salt}}
		commitment := sealed.Commitment()
		sealed.Path = filepath.Join(f.Path, fmt.Sprintf("%s%x.json", f.prefix(round), commitment[len(commitment)-8:]))
	}
	// A file that was found is written again: the run that wrote it may have died before it reached the disk.
	if err := f.Prepare(); err != nil {
		return Sealed{}, err
	}
	return sealed, safefile.Write(sealed.Path, 0o600, sealed.write)
}

// Prepare creates the folder.
func (f Folder) Prepare() error {
	if err := safefile.MakeFolder(f.Path); err != nil {
		return fmt.Errorf("cannot create the folder for salts (%w); name another with --salt-dir", err)
	}
	return nil
}

func (s Sealed) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(saltFile{
		ChainID: s.ChainID, Round: s.Reveal.Round, Voter: s.Reveal.Voter, Picks: s.Reveal.Picks, Posterior: s.Reveal.Posterior,
		Salt: hex.EncodeToString(s.Reveal.Salt), Commitment: hex.EncodeToString(s.Commitment()),
	})
}
