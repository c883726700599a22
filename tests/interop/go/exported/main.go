// Exported prints each exported name of go-ipfs-cmds on a line, such as cmds.Command,
// cmds.Command.Run or http.NewClient. Methods and fields follow their type.
package main

import (
	"fmt"
	"go/types"
	"log"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/ipfs/go-ipfs-cmds"

// members lists the fields and methods that a type declares itself.
func members(named *types.Named) (found []types.Object) {
	for method := range named.Methods() {
		found = append(found, method)
	}
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		for field := range underlying.Fields() {
			found = append(found, field)
		}
	case *types.Interface:
		for method := range underlying.ExplicitMethods() {
			found = append(found, method)
		}
	}
	return found
}

func main() {
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes}
	loaded, err := packages.Load(config, module, module+"/cli", module+"/http")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		log.Fatalf("cannot load %s: %v", module, err)
	}
	for _, pkg := range loaded {
		for _, name := range pkg.Types.Scope().Names() {
			object := pkg.Types.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			fmt.Printf("%s.%s\n", pkg.Name, name)
			_, isType := object.(*types.TypeName)
			if named, ok := object.Type().(*types.Named); ok && isType {
				for _, member := range members(named) {
					if member.Exported() {
						fmt.Printf("%s.%s.%s\n", pkg.Name, name, member.Name())
					}
				}
			}
		}
	}
}
