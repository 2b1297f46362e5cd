// Notes where each test begins and ends, with the switch's counts so far. xeric puts a copy among the tests of each
// package that can reach the mutants, and has each test call it first.

package woven

import (
	xericBinary "encoding/binary"
	xericFmt "fmt"
	xericOS "os"
	xericStrings "strings"
	xericSync "sync"
	xericTesting "testing"
	xericTime "time"
)

var (
	// A test may start its own program again, and the tests of that child are a part of it.
	xericIsNoting = xericOS.Getenv("_XERIC_PARENT") == xericFmt.Sprint(xericOS.Getppid())
	xericTestLog  = xericOS.Getenv("_XERIC_REACHED")
	xericNoting   xericSync.Mutex
)

func xericBegin(test *xericTesting.T) {
	if xericIsNoting && !xericStrings.Contains(test.Name(), "/") {
		xericNoteBoundary("begin", test.Name())
		test.Cleanup(func() { xericNoteBoundary("end", test.Name()) })
	}
}

func xericNoteBoundary(word, name string) {
	xericNoting.Lock()
	defer xericNoting.Unlock()
	file, err := xericOS.OpenFile(xericTestLog, xericOS.O_WRONLY|xericOS.O_APPEND|xericOS.O_CREATE, 0600)
	if err != nil {
		return
	}
	defer file.Close()
	var line xericStrings.Builder
	xericFmt.Fprint(&line, word, " ", xericTime.Now().UnixNano(), " ", name)
	counts, _ := xericOS.ReadFile(xericTestLog + ".counts")
	for site := 0; site < len(counts)/4; site++ {
		if count := xericBinary.LittleEndian.Uint32(counts[4*site:]); count > 0 {
			xericFmt.Fprint(&line, " ", site, ":", count)
		}
	}
	_, _ = file.WriteString(line.String() + "\n")
}
