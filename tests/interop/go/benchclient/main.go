// Benchclient is the Go side of tests/bench/contenders/jobs.ts. It calls the probe through
// go-ipfs-cmds' client, checks what comes back, and prints only the time that it took.
//
//	benchclient <values|download|upload|files> <url> <size> [folder]
package main

import (
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	cmdshttp "github.com/ipfs/go-ipfs-cmds/http"
)

var jobs = map[string]func(order) error{
	"values":   values,
	"download": download,
	"upload":   upload,
	"files":    smallFiles,
}

func main() {
	if len(os.Args) < 4 || jobs[os.Args[1]] == nil {
		log.Fatal("usage: benchclient <values|download|upload|files> <url> <size> [folder]")
	}
	size, err := strconv.ParseInt(os.Args[3], 10, 64)
	if err != nil {
		log.Fatal(err)
	}
	job := jobs[os.Args[1]]
	client := cmdshttp.NewClient(os.Args[2], cmdshttp.ClientWithAPIPrefix("/api/v0"))
	timed := order{client: client, size: size}
	warmUp := order{client: client, size: (size + 4) / 5, thorough: true}
	if len(os.Args) > 4 {
		timed.folder, warmUp.folder, warmUp.size = os.Args[4], os.Args[4], size
	}
	if err := job(warmUp); err != nil {
		log.Fatal(err)
	}
	start := time.Now()
	if err := job(timed); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("{\"seconds\":%g}\n", time.Since(start).Seconds())
}
