// Records goroutines that share a cache, and has glv-check, from PATH, judge them by the program in model/.
//
// With BUG=1 a get writes back what it read some time before, and the test fails with glv's explanation.
package cache

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// What is being tested. It holds two entries at most.
type cache struct {
	lock    sync.Mutex
	entries map[string]int
}

func (c *cache) put(key string, value int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.entries[key] = value
	for other := range c.entries {
		if other != key && len(c.entries) > 2 {
			delete(c.entries, other)
		}
	}
}

func (c *cache) get(key string) any {
	c.lock.Lock()
	value, held := c.entries[key]
	c.lock.Unlock()
	if !held {
		return nil
	}
	if os.Getenv("BUG") != "" {
		time.Sleep(time.Duration(value%4) * time.Millisecond)
		c.put(key, value)
	}
	return value
}

func TestLinearizable(t *testing.T) {
	subject, epoch := cache{entries: map[string]int{}}, time.Now()
	var traces [4]bytes.Buffer
	var clients sync.WaitGroup
	for proc := range traces {
		clients.Add(1)
		go func(proc int) {
			defer clients.Done()
			for turn := 0; turn < 150; turn++ {
				key, value := []string{"a", "b", "c"}[(proc+turn/6)%3], 1000*proc+turn
				event := map[string]any{"proc": proc, "stime": time.Since(epoch)}
				if turn%3 == 0 {
					subject.put(key, value)
					event["type"], event["ival"] = "put", map[string]any{"key": key, "value": value}
				} else {
					event["type"], event["ival"], event["oval"] = "get", map[string]any{"key": key}, subject.get(key)
				}
				event["rtime"] = time.Since(epoch)
				if err := json.NewEncoder(&traces[proc]).Encode(event); err != nil {
					t.Error(err)
				}
			}
		}(proc)
	}
	clients.Wait()

	model := filepath.Join(t.TempDir(), "model")
	if said, err := exec.Command("go", "build", "-buildvcs=false", "-o", model, "./model").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	var trace bytes.Buffer
	for proc := range traces {
		trace.Write(traces[proc].Bytes())
	}
	check := exec.Command("glv-check", "--model", model, "-")
	check.Stdin = &trace
	if said, err := check.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
}
