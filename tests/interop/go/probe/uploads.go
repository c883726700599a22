package main

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"path"
	"strings"

	"github.com/ipfs/boxo/files"
	cmds "github.com/ipfs/go-ipfs-cmds"
)

// Stored describes one entry of an upload.
type Stored struct {
	Name    string
	Kind    string
	Size    int64
	Target  string `json:",omitempty"`
	Mode    uint32 `json:",omitempty"`
	Mtime   int64  `json:",omitempty"`
	Sha256  string `json:",omitempty"`
	Abspath string `json:",omitempty"`
}

var put = &cmds.Command{
	Helptext: cmds.HelpText{Tagline: "Read an upload and describe each entry"},
	Arguments: []cmds.Argument{
		cmds.FileArg("path", true, true, "Files and folders").EnableRecursive().EnableStdin(),
	},
	Options: []cmds.Option{
		cmds.OptionRecursivePath,
		cmds.OptionDerefArgs,
		cmds.OptionDerefSymlinks,
		cmds.OptionStdinName,
		cmds.OptionHidden,
		cmds.OptionIgnore,
		cmds.OptionIgnoreRules,
		cmds.BoolOption("hash", "Add the SHA-256 of each file"),
		cmds.BoolOption("nocopy", "Add the source path of each file"),
	},
	Type: Stored{},
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		return eachEntry(req.Files, "", func(name string, node files.Node) error {
			stored, err := describe(req, name, node)
			if err != nil {
				return err
			}
			return re.Emit(stored)
		})
	},
}

// eachEntry visits a tree depth-first. Unlike files.Walk it skips the root and closes each file.
func eachEntry(dir files.Directory, parent string, visit func(string, files.Node) error) error {
	entries := dir.Entries()
	for entries.Next() {
		name, node := path.Join(parent, entries.Name()), entries.Node()
		err := visit(name, node)
		if child, ok := node.(files.Directory); ok && err == nil {
			err = eachEntry(child, name, visit)
		}
		node.Close()
		if err != nil {
			return err
		}
	}
	return entries.Err()
}

func describe(req *cmds.Request, name string, node files.Node) (*Stored, error) {
	stored := &Stored{Name: name, Kind: "directory", Mode: files.ModePermsToUnixPerms(node.Mode())}
	if !node.ModTime().IsZero() {
		stored.Mtime = node.ModTime().Unix()
	}
	switch node := node.(type) {
	case *files.Symlink:
		stored.Kind, stored.Target = "symlink", node.Target
	case files.File:
		stored.Kind = "file"
		return stored, measure(req, node, stored)
	}
	return stored, nil
}

func measure(req *cmds.Request, file files.File, stored *Stored) (err error) {
	if req.Options["nocopy"] == true {
		if info, ok := file.(files.FileInfo); ok {
			stored.Abspath = info.AbsPath()
		}
		if stored.Abspath == "" {
			return cmds.Errorf(cmds.ErrClient,
				"--nocopy needs the source path of %q, which is missing", stored.Name)
		}
	}
	if req.Options["hash"] != true {
		stored.Size, err = io.Copy(io.Discard, file)
		return err
	}
	hash := sha256.New()
	stored.Size, err = io.Copy(hash, file)
	stored.Sha256 = hex.EncodeToString(hash.Sum(nil))
	return err
}

var pipe = &cmds.Command{
	Helptext:  cmds.HelpText{Tagline: "Emit each line in upper case as soon as it is read"},
	Arguments: []cmds.Argument{cmds.FileArg("file", true, false, "Lines").EnableStdin()},
	Type:      "",
	Run: func(req *cmds.Request, re cmds.ResponseEmitter, _ cmds.Environment) error {
		return eachEntry(req.Files, "", func(name string, node files.Node) error {
			file := files.ToFile(node)
			if file == nil {
				return cmds.Errorf(cmds.ErrClient, "%q is not a file", name)
			}
			lines := bufio.NewScanner(file)
			for lines.Scan() {
				if err := re.Emit(strings.ToUpper(lines.Text())); err != nil {
					return err
				}
			}
			return lines.Err()
		})
	},
	Encoders: asLine,
}
