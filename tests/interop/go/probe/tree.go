package main

import (
	"encoding/json"
	"fmt"
	"io"

	cmds "github.com/ipfs/go-ipfs-cmds"
)

// Item is what ping, count and hang emit.
type Item struct {
	Index uint
	Name  string
}

// Flags is what flags emits.
type Flags struct {
	Options map[string]json.RawMessage
	Args    []string
}

var asLine = cmds.EncoderMap{
	cmds.Text: cmds.MakeTypedEncoder(func(_ *cmds.Request, w io.Writer, line string) error {
		_, err := fmt.Fprintln(w, line)
		return err
	}),
}

var root = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Probe go-ipfs-cmds"},
	Options: []cmds.Option{
		cmds.StringOption("api", "The URL of a server"),
		cmds.BoolOption(cmds.OptLongHelp, "Show the full help"),
		cmds.BoolOption(cmds.OptShortHelp, "Show the short help"),
		cmds.OptionEncodingType,
		cmds.OptionStreamChannels,
		cmds.OptionTimeout,
	},
	Subcommands: map[string]*cmds.Command{
		"ping":   constant(Item{Index: 1, Name: "pong"}),
		"count":  count,
		"bytes":  zeroBytes,
		"echo":   echo,
		"json":   spell,
		"flags":  flags,
		"put":    put,
		"each":   each,
		"hang":   hang,
		"active": active,
		"deny":   deny,
		"pipe":   pipe,
		"group":  {Subcommands: map[string]*cmds.Command{"leaf": constant("leaf")}},
		"admin": {
			NoRemote:    true,
			Subcommands: map[string]*cmds.Command{"reset": constant("reset")},
		},
	},
}

func constant(value any) *cmds.Command {
	return &cmds.Command{
		Helptext: cmds.HelpText{Tagline: "Answer with one value"},
		Type:     value,
		Run: func(_ *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
			return cmds.EmitOnce(re, value)
		},
	}
}

var spell = &cmds.Command{
	Helptext:  cmds.HelpText{Tagline: "Emit the value that some JSON spells"},
	Arguments: []cmds.Argument{cmds.StringArg("text", true, false, "JSON")},
	Type:      json.RawMessage{},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		text := json.RawMessage(req.Arguments[0])
		if !json.Valid(text) {
			return cmds.ClientError(`the argument "text" is not JSON`)
		}
		return cmds.EmitOnce(re, text)
	},
}

var flagOptions = []cmds.Option{
	cmds.BoolOption("bool", "b", "A boolean"),
	cmds.IntOption("int", "i", "An integer"),
	cmds.UintOption("uint", "An unsigned integer"),
	cmds.Int64Option("int64", "A 64-bit integer"),
	cmds.Uint64Option("uint64", "An unsigned 64-bit integer"),
	cmds.FloatOption("float", "A number"),
	cmds.StringOption("string", "s", "A string"),
	cmds.StringsOption("list", "l", "Strings"),
	cmds.DelimitedStringsOption(",", "csv", "Strings, split at commas"),
}

var flags = &cmds.Command{
	Helptext:  cmds.HelpText{Tagline: "Show the options and words that were given"},
	Arguments: []cmds.Argument{cmds.StringArg("word", false, true, "Words")},
	Options:   flagOptions,
	Type:      Flags{},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) (err error) {
		given := Flags{map[string]json.RawMessage{}, append([]string{}, req.Arguments...)}
		for _, option := range flagOptions {
			if value, ok := req.Options[option.Name()]; ok {
				if given.Options[option.Name()], err = json.Marshal(value); err != nil {
					return err
				}
			}
		}
		return cmds.EmitOnce(re, given)
	},
}

var active = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Count the other calls in this process"},
	Type:     0,
	Run: func(_ *cmds.Request, re cmds.ResponseEmitter, env cmds.Environment) error {
		return cmds.EmitOnce(re, env.(*environment).running.Load()-1)
	},
}

var deny = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Refuse"},
	Run: func(*cmds.Request, cmds.ResponseEmitter, cmds.Environment) error {
		return cmds.Errorf(cmds.ErrForbidden, "not yours")
	},
}
