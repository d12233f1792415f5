// Package ballotfile is the file, in JSON or CSV, in which a voter states her picks and beliefs.
//
// A row names its candidate, so a file outlives changes to the pool. A written file leaves the beliefs empty and shows
// the standing ones in a note: a belief in a file is always one that she stated, never a stale copy.
package ballotfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/votingconsensus/votingconsensus/internal/textfile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const (
	maxBytes = 2 << 20
	// maxRows leaves room for candidates that have left the pool.
	maxRows = 4 * mechanism.MaxCandidates
)

var columns = []string{"candidate", "moniker", "pick", "prior", "posterior", "own_chance", "win_chance", "note"}

// looksLikeJSON sees past a comment or a code fence, so that the error is about that and not about CSV.
var looksLikeJSON = regexp.MustCompile(`^\s*(\{|\[\s*\{|(//|/\*|\x60{3})(.*\n\s*)+?\{)`)

// File is a ballot as the voter wrote it.
type File struct {
	path string
	rows []row
}

type jsonFile struct {
	Note       string `json:"note"`
	Candidates []row  `json:"candidates"`
}

type row struct {
	Candidate string `json:"candidate"`
	Moniker   string `json:"moniker"`
	Pick      *bool  `json:"pick"`
	Prior     share  `json:"prior"`
	Posterior share  `json:"posterior"`
	OwnChance share  `json:"own_chance"`
	WinChance share  `json:"win_chance"`
	Note      string `json:"note"`

	place string // where it is in the file
}

func (r row) picked() bool { return r.Pick != nil && *r.Pick }

// asserts reports whether the row picks its candidate or states a belief about it.
func (r row) asserts() bool {
	return r.picked() || r.Prior.stated || r.Posterior.stated || r.OwnChance.stated || r.WinChance.stated
}

// share is a number from 0 to 1 that may be left out.
type share struct {
	value  mechanism.Fixed
	stated bool
}

// UnmarshalText reads empty text as a share that was left out.
func (s *share) UnmarshalText(text []byte) (err error) {
	if s.stated = len(text) > 0; !s.stated {
		return nil
	}
	if s.value, err = textfile.ParseShare(string(text)); err != nil {
		return fmt.Errorf("it is %s; %w", textfile.Quote(string(text)), err)
	}
	return nil
}

// MarshalText writes a share that was left out as empty text.
func (s share) MarshalText() ([]byte, error) {
	if !s.stated {
		return nil, nil
	}
	return s.value.MarshalText()
}

// Load reads the file at path, or standard input for "-". Its content says whether it is JSON or CSV.
func Load(path string) (File, error) {
	rows, err := textfile.Load(path, maxBytes, read)
	return File{path: path, rows: rows}, err
}

func read(decoded io.Reader) ([]row, error) {
	text, err := io.ReadAll(decoded)
	if err != nil {
		return nil, err
	}
	parse := readCSV
	if looksLikeJSON.Match(text) {
		parse = readJSON
	}
	rows, err := parse(bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	if len(rows) > maxRows {
		return nil, fmt.Errorf("the ballot has %d rows; the limit is %d", len(rows), maxRows)
	}
	for _, r := range rows {
		switch {
		case r.Candidate == "" && r.Moniker == "":
			return nil, fmt.Errorf("%s: candidate is empty; write a moniker or an operator address", r.place)
		case r.Prior.stated && r.OwnChance.stated:
			return nil, fmt.Errorf("%s: it has both prior and own_chance, from which the prior is derived; keep one", r.place)
		case r.Posterior.stated && r.WinChance.stated:
			return nil, fmt.Errorf("%s: it has both posterior and win_chance, from which the posterior is derived; keep one", r.place)
		}
	}
	if !slices.ContainsFunc(rows, func(r row) bool { return r.asserts() || r.Pick != nil }) {
		return nil, errors.New("the ballot states no pick and no belief; fill one in, or leave it to the chain to cast your standing ballot")
	}
	return rows, nil
}

func readJSON(text io.Reader) ([]row, error) {
	var file jsonFile
	if err := textfile.ReadJSON(text, &file); err != nil {
		return nil, err
	}
	for i := range file.Candidates {
		r := &file.Candidates[i]
		r.place, r.Candidate, r.Moniker = fmt.Sprintf("candidates[%d]", i), strings.TrimSpace(r.Candidate), strings.TrimSpace(r.Moniker)
	}
	return file.Candidates, nil
}

func readCSV(text io.Reader) ([]row, error) {
	table, err := textfile.ReadCSV(text, "candidate")
	if err != nil {
		return nil, err
	}
	for _, name := range table.Columns {
		if name != "" && !slices.Contains(columns, name) && !strings.HasPrefix(name, "note") && mayBeMisspelt(table, name) {
			return nil, fmt.Errorf("the column %s is unknown, but seems to hold picks or beliefs; name it one of %s, or start its name with note",
				textfile.Quote(name), strings.Join(columns, ", "))
		}
	}
	rows := make([]row, len(table.Rows))
	for i, cells := range table.Rows {
		if rows[i], err = csvRow(cells); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// mayBeMisspelt reports whether a column has a cell that reads as a pick or a belief.
func mayBeMisspelt(table *textfile.Table, column string) bool {
	return slices.ContainsFunc(table.Rows, func(cells textfile.Row) bool {
		_, notFlag := cells.Flag(column)
		_, notShare := cells.Share(column)
		return cells.Text(column) != "" && (notFlag == nil || notShare == nil)
	})
}

func csvRow(cells textfile.Row) (row, error) {
	r := row{place: fmt.Sprintf("line %d", cells.Line), Candidate: cells.Text("candidate"), Moniker: cells.Text("moniker")}
	pick, err := cells.Flag("pick")
	if cells.Text("pick") != "" {
		r.Pick = &pick
	}
	read := func(column string) (s share) {
		if s.stated = cells.Text(column) != ""; s.stated && err == nil {
			s.value, err = cells.Share(column)
		}
		return s
	}
	r.Prior, r.Posterior, r.OwnChance, r.WinChance = read("prior"), read("posterior"), read("own_chance"), read("win_chance")
	return r, err
}
