// The switch of woven code. xeric puts a copy into each package that has mutants, under that package's name.

package woven

import (
	xericOS "os"
	xericStrconv "strconv"
	xericSync "sync"
)

var (
	xericSite, xericVariant = xericNumber("_XERIC_SITE"), xericNumber("_XERIC_VARIANT")
	xericLog                = xericOS.Getenv("_XERIC_REACHED")
	xericMutex              xericSync.Mutex
	xericOnce               xericSync.Once
	xericSeen               = map[int]bool{}
)

func xericNumber(name string) int {
	number, _ := xericStrconv.Atoi(xericOS.Getenv(name))
	return number
}

// xericAt says which variant of a site is to run: 0 for the original.
func xericAt(site int) int {
	if xericVariant == 0 {
		xericReach(site)
	} else if site == xericSite {
		xericOnce.Do(func() { xericReach(site) })
		return xericVariant
	}
	return 0
}

func xericReach(site int) {
	xericMutex.Lock()
	defer xericMutex.Unlock()
	if xericSeen[site] {
		return
	}
	xericSeen[site] = true
	if file, err := xericOS.OpenFile(xericLog, xericOS.O_WRONLY|xericOS.O_APPEND|xericOS.O_CREATE, 0600); err == nil {
		_, _ = file.WriteString(xericStrconv.Itoa(site) + "\n")
		_ = file.Close()
	}
}
