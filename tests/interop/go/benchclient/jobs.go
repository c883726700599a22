package main

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/ipfs/boxo/files"
	cmds "github.com/ipfs/go-ipfs-cmds"
)

const (
	name      = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRST"
	chunkSize = 65536
	fileSize  = 1024
)

func values(o order) error {
	var count int64
	err := o.run(call{command: "count", options: cmds.OptMap{"number": o.size}}, func(value any) error {
		count++
		return expect("value", *value.(*item), item{count - 1, name})
	})
	return errors.Join(err, expect("count of values", count, o.size))
}

func download(o order) error {
	var count int64
	chunk, zeros := make([]byte, chunkSize), make([]byte, chunkSize)
	err := o.run(call{command: "bytes", options: cmds.OptMap{"size": o.size}}, func(value any) error {
		for {
			n, err := value.(io.Reader).Read(chunk)
			count += int64(n)
			if o.thorough && !bytes.Equal(chunk[:n], zeros[:n]) {
				return errors.New("wrong bytes: want zeros")
			}
			if err == io.EOF {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
	return errors.Join(err, expect("count of bytes", count, o.size))
}

// cycle reads one chunk again and again.
type cycle struct {
	chunk  []byte
	offset int
}

func (c *cycle) Read(p []byte) (int, error) {
	n := copy(p, c.chunk[c.offset:])
	c.offset = (c.offset + n) % len(c.chunk)
	return n, nil
}

func (o order) put(name string, node files.Node, take func(*stored) error) error {
	upload := files.NewMapDirectory(map[string]files.Node{name: node})
	return o.run(call{"put", cmds.OptMap{"hash": o.thorough}, upload}, func(value any) error {
		return take(value.(*stored))
	})
}

func upload(o order) error {
	chunk := make([]byte, chunkSize)
	rand.Read(chunk)
	body := func() io.Reader { return io.LimitReader(&cycle{chunk: chunk}, o.size) }
	want := stored{Name: "large", Kind: "file", Size: o.size}
	if o.thorough {
		hash := sha256.New()
		io.Copy(hash, body())
		want.Sha256 = fmt.Sprintf("%x", hash.Sum(nil))
	}
	var got stored
	err := o.put(want.Name, files.NewReaderFile(body()), func(entry *stored) error {
		got = *entry
		return nil
	})
	return errors.Join(err, expect("answer", got, want))
}

func smallFiles(o order) error {
	stat, err := os.Stat(o.folder)
	if err != nil {
		return err
	}
	folder, err := files.NewSerialFile(o.folder, false, stat)
	if err != nil {
		return err
	}
	var count int64
	var previous string
	err = o.put(stat.Name(), folder, func(entry *stored) error {
		if entry.Name <= previous {
			return fmt.Errorf("wrong order: %s came after %s", entry.Name, previous)
		}
		previous = entry.Name
		if entry.Kind != "file" {
			return nil
		}
		count++
		want := stored{Name: entry.Name, Kind: "file", Size: fileSize}
		if o.thorough {
			content, err := os.ReadFile(filepath.Join(o.folder, "..", entry.Name))
			if err != nil {
				return err
			}
			want.Sha256 = fmt.Sprintf("%x", sha256.Sum256(content))
		}
		return expect("entry", *entry, want)
	})
	return errors.Join(err, expect("count of files", count, o.size))
}
