// Probe is the twin of tests/fixtures/probe.ts on go-ipfs-cmds.
//
//	probe serve 127.0.0.1:0         serves under /api/v0 and prints its URL
//	probe [--api URL] <command...>  runs a command, in this process or on a server
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync/atomic"

	cmds "github.com/ipfs/go-ipfs-cmds"
	"github.com/ipfs/go-ipfs-cmds/cli"
	cmdshttp "github.com/ipfs/go-ipfs-cmds/http"
)

const prefix = "/api/v0"

// environment counts the calls in flight, through the handler's hook for request logs.
type environment struct{ running atomic.Int64 }

func (e *environment) LogRequest(*cmds.Request) func() {
	e.running.Add(1)
	return func() { e.running.Add(-1) }
}

func serve(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	config := cmdshttp.NewServerConfig()
	config.APIPath = prefix
	fmt.Printf("http://%s\n", listener.Addr())
	return http.Serve(listener, cmdshttp.NewHandler(&environment{}, root, config))
}

func makeEnvironment(context.Context, *cmds.Request) (cmds.Environment, error) {
	env := &environment{}
	env.running.Add(1)
	return env, nil
}

func makeExecutor(req *cmds.Request, _ any) (cmds.Executor, error) {
	if api, ok := req.Options["api"].(string); ok {
		return cmdshttp.NewClient(api, cmdshttp.ClientWithAPIPrefix(prefix)), nil
	}
	return cmds.NewExecutor(root), nil
}

func main() {
	if len(os.Args) == 3 && os.Args[1] == "serve" {
		log.Fatal(serve(os.Args[2]))
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := cli.Run(ctx, root, os.Args, os.Stdin, os.Stdout, os.Stderr, makeEnvironment, makeExecutor)
	stop()
	if code, ok := errors.AsType[cli.ExitError](err); ok {
		os.Exit(int(code))
	} else if err != nil {
		os.Exit(1)
	}
}
