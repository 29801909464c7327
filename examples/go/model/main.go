// A model of a cache, for glv-check. A get may find any entry evicted, so it can go two ways.
package main

import (
	"encoding/json"
	"fmt"
	"os"
)

type request struct {
	Key   bool // it asks which entry the call touches
	State map[string]int
	Type  string
	Ival  struct {
		Key   string
		Value int
	}
}

type outcome struct {
	State map[string]int `json:"state"`
	Oval  any            `json:"oval"`
}

func answer(call request) any {
	key := call.Ival.Key
	if call.Key {
		return map[string]string{"key": key}
	}
	if call.Type == "put" {
		call.State[key] = call.Ival.Value
		return outcome{State: call.State}
	}
	evicted := map[string]int{}
	for other, value := range call.State {
		if other != key {
			evicted[other] = value
		}
	}
	if value, held := call.State[key]; held {
		return []outcome{{call.State, value}, {evicted, nil}}
	}
	return outcome{evicted, nil}
}

func main() {
	fmt.Println(`{"name":"cache","init":{},"key":true,"methods":{"put":"void","get":["null-checked","strong-only"]}}`)
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for in.More() {
		var call request
		if err := in.Decode(&call); err != nil {
			panic(err)
		}
		if err := out.Encode(answer(call)); err != nil {
			panic(err)
		}
	}
}
