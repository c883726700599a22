// Readxml decodes XML values from stdin with the library's decoder, and prints each as JSON.
package main

import (
	"encoding/json"
	"io"
	"log"
	"os"

	cmds "github.com/ipfs/go-ipfs-cmds"
)

// value has a field of each shape. JSON leaves out the ones that a value lacks.
type value struct {
	Name    string   `json:",omitempty"`
	Index   *uint64  `json:",omitempty"`
	Ratio   float64  `json:",omitempty"`
	Done    bool     `json:",omitempty"`
	Tags    []string `json:",omitempty"`
	Parent  *value   `json:",omitempty"`
	Entries []value  `json:",omitempty"`
}

func main() {
	decoder, encoder := cmds.Decoders[cmds.XML](os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var next value
		err := decoder.Decode(&next)
		if err == io.EOF {
			return
		}
		if err == nil {
			err = encoder.Encode(next)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
