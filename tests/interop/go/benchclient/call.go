package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ipfs/boxo/files"
	cmds "github.com/ipfs/go-ipfs-cmds"
)

type item struct {
	Index int64
	Name  string
}

type stored struct {
	Name, Kind, Sha256 string
	Size               int64
}

// root is as much of the probe as a client needs to know.
var root = &cmds.Command{
	Options: []cmds.Option{cmds.OptionEncodingType, cmds.OptionStreamChannels},
	Subcommands: map[string]*cmds.Command{
		"count": {Options: []cmds.Option{cmds.Int64Option("number", "")}, Type: item{}},
		"bytes": {Options: []cmds.Option{cmds.Int64Option("size", "")}},
		"put": {
			Arguments: []cmds.Argument{cmds.FileArg("path", true, true, "")},
			Options:   []cmds.Option{cmds.BoolOption("hash", "")},
			Type:      stored{},
		},
	},
}

type order struct {
	client cmds.Executor
	size   int64
	folder string
	// thorough checks every byte, at a cost that would hide the differences in a timed run.
	thorough bool
}

type call struct {
	command string
	options cmds.OptMap
	files   files.Directory
}

// taker is an emitter that hands each value to a function. The channel emitter would charge Go
// for a switch of goroutines on each.
type taker struct {
	take func(any) error
	err  error
}

func (t *taker) Emit(value any) error              { return t.take(value) }
func (t *taker) SetLength(uint64)                  {}
func (t *taker) SetContentType(string)             {}
func (t *taker) SetEncodingType(cmds.EncodingType) {}
func (t *taker) Close() error                      { return nil }

func (t *taker) CloseWithError(err error) error {
	if !errors.Is(err, io.EOF) {
		t.err = err
	}
	return nil
}

func (o order) run(c call, take func(any) error) error {
	req, err := cmds.NewRequest(context.Background(), []string{c.command}, c.options, nil, c.files, root)
	if err != nil {
		return err
	}
	out := &taker{take: take}
	return errors.Join(o.client.Execute(req, out, nil), out.err)
}

func expect[T comparable](what string, got, want T) error {
	if got != want {
		return fmt.Errorf("wrong %s: got %v, want %v", what, got, want)
	}
	return nil
}
