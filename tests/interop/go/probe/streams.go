package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	cmds "github.com/ipfs/go-ipfs-cmds"
)

const name = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRST"

var errFire = errors.New("disk on fire")

// ending is the outcome that --fail asks for.
func ending(req *cmds.Request) error {
	if req.Options["fail"] == true {
		return errFire
	}
	return nil
}

var count = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Emit numbered values"},
	Options: []cmds.Option{
		cmds.UintOption("number", "n", "How many").WithDefault(uint(2)),
		cmds.StringOption("delay", "How long to wait between them").WithDefault("0s"),
		cmds.BoolOption("fail", "Fail after the last"),
	},
	Type: Item{},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		delay, err := time.ParseDuration(req.Options["delay"].(string))
		if err != nil {
			return cmds.ClientError(err.Error())
		}
		for i := range req.Options["number"].(uint) {
			if i > 0 && delay > 0 {
				select {
				case <-time.After(delay):
				case <-req.Context.Done():
					return req.Context.Err()
				}
			}
			if err := re.Emit(&Item{Index: i, Name: name}); err != nil {
				return err
			}
		}
		return ending(req)
	},
	Encoders: cmds.EncoderMap{
		cmds.Text: cmds.MakeTypedEncoder(func(_ *cmds.Request, w io.Writer, item *Item) error {
			_, err := fmt.Fprintln(w, item.Index)
			return err
		}),
	},
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

var zeroBytes = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Emit zero bytes"},
	Options: []cmds.Option{
		cmds.UintOption("size", "How many").WithDefault(uint(4)),
		cmds.BoolOption("fail", "Fail after half"),
	},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		size := req.Options["size"].(uint)
		re.SetLength(uint64(size))
		if ending(req) != nil {
			size /= 2
		}
		if err := re.Emit(io.LimitReader(zeros{}, int64(size))); err != nil {
			return err
		}
		return ending(req)
	},
}

var echo = &cmds.Command{
	Helptext:  cmds.HelpText{Tagline: "Emit each word"},
	Arguments: []cmds.Argument{cmds.StringArg("word", true, true, "Words").EnableStdin()},
	Type:      "",
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		if err := req.ParseBodyArgs(); err != nil {
			return err
		}
		for _, word := range req.Arguments {
			if err := re.Emit(word); err != nil {
				return err
			}
		}
		return nil
	},
	Encoders: asLine,
}

// The library has no non-fatal errors, so each ends with one error that names them all.
var each = &cmds.Command{
	Helptext:  cmds.HelpText{Tagline: "Emit each word, and report those that start with !"},
	Arguments: []cmds.Argument{cmds.StringArg("word", true, true, "Words")},
	Type:      "",
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		var refused []string
		for _, word := range req.Arguments {
			if strings.HasPrefix(word, "!") {
				refused = append(refused, "cannot take "+word)
			} else if err := re.Emit(word); err != nil {
				return err
			}
		}
		if refused != nil {
			return errors.New(strings.Join(refused, "; "))
		}
		return nil
	},
	Encoders: asLine,
}

var hang = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Emit one value, then wait to be stopped"},
	Type:     Item{},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		if err := re.Emit(&Item{Name: "waiting"}); err != nil {
			return err
		}
		<-req.Context.Done()
		return req.Context.Err()
	},
}
