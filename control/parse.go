package control

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ConfirmWord ends a command that changes a camera for good, wherever it is
// typed: "factory-reset confirm".
const ConfirmWord = "confirm"

// MaxCommandLength is the longest command line, in bytes.
const MaxCommandLength = 4096

// Call is a command with its values checked, ready to be sent.
type Call struct {
	Command *Command
	// Read tells a read from a write.
	Read bool
	// Values are the keys and then, for a write, the arguments.
	Values Values
	// Confirmed is set if the line ended in [ConfirmWord].
	Confirmed bool
}

// Parse checks a command line against the table. Its errors match [ErrInvalid].
// A destructive command parses without its confirmation, but does not run.
func (c *Camera) Parse(line string) (Call, error) {
	call, err := c.parse(strings.TrimSpace(line))
	if err != nil && len(line) <= MaxCommandLength && len(SplitList(line)) > 1 {
		err = fmt.Errorf("%w (send one command at a time here, without semicolons)", err)
	}
	if err != nil {
		return Call{}, Invalid(err)
	}
	return call, nil
}

// ParseList parses commands separated by semicolons.
func (c *Camera) ParseList(list string) ([]Call, error) {
	var calls []Call
	for _, line := range SplitList(list) {
		call, err := c.Parse(line)
		if err != nil {
			return nil, err
		}
		calls = append(calls, call)
	}
	return calls, nil
}

func (c *Camera) parse(line string) (Call, error) {
	switch {
	case len(line) > MaxCommandLength:
		return Call{}, fmt.Errorf("the command has %d bytes; the limit is %d", len(line), MaxCommandLength)
	case !utf8.ValidString(line):
		return Call{}, errors.New("the command is not valid UTF-8")
	case strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }):
		return Call{}, errors.New("a command is one line of text, with no line break or control character in it")
	}
	words, err := splitWords(line)
	if err != nil {
		return Call{}, err
	}
	if len(words) == 0 {
		return Call{}, errors.New("the command is empty")
	}
	var call Call
	if call.Command, err = c.Find(words[0].text); err != nil {
		return Call{}, err
	}
	words = words[1:]
	if n := len(words) - 1; n >= 0 && !words[n].quoted && strings.EqualFold(words[n].text, ConfirmWord) {
		call.Confirmed, words = true, words[:n]
	}
	if err := call.fill(words); err != nil {
		return Call{}, fmt.Errorf("%s: %w", call.Command.Name, err)
	}
	return call, nil
}

// Find returns the command that a user means by a name, in any letter case, or
// an error with the nearest names.
func (c *Camera) Find(name string) (*Command, error) {
	if command := c.Lookup(normalName(name)); command != nil {
		return command, nil
	}
	names := make([]string, len(c.Commands))
	for i, command := range c.Commands {
		names[i] = command.Name
	}
	return nil, fmt.Errorf("the %s has no command %q%s; `camtap commands --camera %s` lists them",
		c.Name, name, Suggest(name, names), c.Name)
}

func (c *Call) fill(words []word) error {
	command := c.Command
	words, err := c.take(command.Keys, words)
	if err != nil {
		return err
	}
	if len(words) == 0 && command.Read != nil {
		c.Read = true
		return nil
	}
	if len(words) == 0 && command.Kind == KindSetting && len(command.Args) > 0 && command.Args[0].Default == "" {
		return fmt.Errorf("the camera cannot report this setting; to set it, write %s (%s: %s)",
			command.Usage(), command.Args[0].Name, command.Args[0].Accepts())
	}
	if words, err = c.take(command.Args, words); err != nil {
		return err
	}
	if len(words) > 0 {
		return fmt.Errorf("%q is one word too many; write %s", words[0].text, command.Usage())
	}
	if command.Check != nil {
		return command.Check(c.Values)
	}
	return nil
}

// take parses words for args, and returns the words left over.
func (c *Call) take(args []Arg, words []word) ([]word, error) {
	for _, arg := range args {
		if len(words) == 0 {
			if arg.Default == "" {
				return nil, fmt.Errorf("%s is missing (%s); write %s", arg.Name, arg.Accepts(), c.Command.Usage())
			}
			words = []word{{text: arg.Default}}
		}
		for n := 0; n < max(arg.Repeats, 1) && len(words) > 0; n++ {
			count := arg.wordCount(words)
			texts := make([]string, count)
			for i := range texts {
				texts[i] = words[i].text
			}
			value, err := arg.Parse(strings.Join(texts, " "))
			if err != nil {
				return nil, err
			}
			c.Values, words = append(c.Values, value), words[count:]
		}
		if arg.Repeats > 1 && len(words) > 0 {
			return nil, fmt.Errorf("it takes at most %d values for %s", arg.Repeats, arg.Name)
		}
	}
	return words, nil
}

func (a Arg) wordCount(words []word) int {
	switch {
	case a.Type == TypeText:
		return len(words)
	case len(words) > 1 && a.isUnit(words[1].text):
		return 2
	default:
		return 1
	}
}

// String gives the call as a line that parses to the same call, without the
// arguments at its end that have their defaults.
func (c Call) String() string {
	values := c.Values
	for i := len(values) - len(c.Command.Keys) - 1; i >= 0 && i < len(c.Command.Args); i-- {
		if usual := c.Command.Args[i].Default; usual == "" || usual != values[len(values)-1].Text || i == 0 && c.Command.Read != nil {
			break
		}
		values = values[:len(values)-1]
	}
	line := strings.TrimSpace(c.Command.Name + " " + values.Words())
	if c.Confirmed {
		line += " " + ConfirmWord
	}
	return line
}

// Destructive says what the call would change for good, or nothing.
func (c Call) Destructive() string {
	if c.Read {
		return ""
	}
	if c.Command.Disguises != nil {
		if actual := c.Command.Disguises(c.Values); actual != nil {
			return actual.Destructive
		}
	}
	return c.Command.Destructive
}

// Unsafe tells whether the call should be refused from a network by default.
func (c Call) Unsafe() bool {
	return !c.Read && (c.Command.Unsafe || c.Command.Destructive != "")
}

// CheckConfirmed returns an [ErrUnconfirmed] error for a destructive call that
// lacks its confirmation.
func (c Call) CheckConfirmed() error {
	if why := c.Destructive(); why != "" && !c.Confirmed {
		return classifiedError{ErrUnconfirmed, fmt.Errorf("%s %s; to go ahead, write `%s %s`", c.Command.Name, why, c, ConfirmWord)}
	}
	return nil
}

// Run carries the call out on a link. It does not ask for confirmation.
func (c Call) Run(link Link) (Values, error) {
	if c.Read {
		return c.Command.Read(link, c.Values)
	}
	return c.Command.Write(link, c.Values)
}

func (c Call) repeatable() bool { return c.Read || !c.Command.Once }
