// The switch of woven code. xeric puts a copy into each package that has mutants, under that package's name, and fills in
// the constants. `runner/programs/reach_log.rs` has the format of what it writes.

package woven

import (
	xericOS "os"
	xericStrconv "strconv"
	xericAtomic "sync/atomic"
	xericSyscall "syscall"
	xericUnsafe "unsafe"
)

const (
	xericSites = 1
	// The log of a process that has lost our variables.
	xericOutside = "outside"
)

var (
	xericSite, xericVariant = xericNumber("_XERIC_SITE"), xericNumber("_XERIC_VARIANT")
	xericMostHits           = uint32(xericNumber("_XERIC_HITS"))
	xericLog                = xericLogPath()
	xericCounts             = xericMapCounts()
	xericHits               uint32
)

func xericNumber(name string) int {
	number, _ := xericStrconv.Atoi(xericOS.Getenv(name))
	return number
}

func xericLogPath() string {
	if path := xericOS.Getenv("_XERIC_REACHED"); path != "" {
		return path
	}
	return xericOutside
}

// xericMapCounts gives the counts that all packages and child processes share. They outlast any end of the process.
func xericMapCounts() *[xericSites]uint32 {
	if xericVariant != 0 {
		return nil
	}
	file, err := xericOS.OpenFile(xericLog+".counts", xericOS.O_RDWR|xericOS.O_CREATE, 0600)
	if err != nil {
		return nil
	}
	defer file.Close()
	if file.Truncate(4*xericSites) != nil {
		return nil
	}
	bytes, err := xericSyscall.Mmap(int(file.Fd()), 0, 4*xericSites, xericSyscall.PROT_READ|xericSyscall.PROT_WRITE, xericSyscall.MAP_SHARED)
	if err != nil {
		return nil
	}
	return (*[xericSites]uint32)(xericUnsafe.Pointer(&bytes[0]))
}

// xericAt says which variant of a site is to run: 0 for the original.
func xericAt(site int) int {
	if xericCounts != nil {
		xericCounts[site]++
	} else if site == xericSite && xericVariant != 0 {
		return xericHit()
	}
	return 0
}

func xericHit() int {
	switch xericAtomic.AddUint32(&xericHits, 1) {
	case 1:
		xericNote(xericStrconv.Itoa(xericSite) + " 1")
	case xericMostHits:
		xericNote("endless")
		xericOS.Exit(1)
	}
	return xericVariant
}

func xericNote(line string) {
	if file, err := xericOS.OpenFile(xericLog, xericOS.O_WRONLY|xericOS.O_APPEND|xericOS.O_CREATE, 0600); err == nil {
		_, _ = file.WriteString(line + "\n")
		_ = file.Close()
	}
}
