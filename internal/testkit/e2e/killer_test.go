package e2e

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"
)

// Where a kill found a validator.
const (
	inStartUp    = "in start-up"
	inReplay     = "at a step of a replay"
	inCommit     = "at a step of a commit"
	whileRunning = "while running"
)

// replayPoints is the number of crash points in a block that is replayed.
const replayPoints = 6

// killer kills validators and starts them again at once. Some it starts with a
// crash point, where they exit as abruptly by themselves.
type killer struct {
	random *rand.Rand
	nodes  []*machine
	lives  map[*daemon]life
	// crashPoint picks one for a validator that is about to start, or -1.
	crashPoint func(validator int, crashed bool) int
	kills      int
	places     map[string]int
}

// life is one run of a validator's process.
type life struct {
	logStart int64
	armed    bool
}

func never(int, bool) int { return -1 }

// sometimes aims at the next two blocks, or at the replay that follows a crash.
func (k *killer) sometimes(_ int, crashed bool) int {
	switch {
	case k.random.IntN(3) > 0:
		return -1
	case crashed:
		return k.random.IntN(replayPoints)
	}
	return k.random.IntN(2 * len(commitSteps))
}

func (k *killer) start(t *testing.T, validator int, crashed bool) {
	m, env := k.nodes[validator], []string{}
	log, err := os.Stat(m.output)
	must(t, err)
	if point := k.crashPoint(validator, crashed); point >= 0 {
		env = append(env, fmt.Sprint("FAIL_TEST_INDEX=", point))
	}
	m.start(t, env...)
	k.lives[m.daemon] = life{log.Size(), len(env) > 0}
}

// bury counts a validator's death, and reports whether it came at a crash point.
func (k *killer) bury(t *testing.T, m *machine) (crashed bool) {
	<-m.exited
	file, err := os.Open(m.output)
	must(t, err)
	defer file.Close()
	_, err = file.Seek(k.lives[m.daemon].logStart, io.SeekStart)
	must(t, err)
	log, err := io.ReadAll(file)
	must(t, err)
	crashed = k.lives[m.daemon].armed && bytes.Contains(log, []byte("fail-test"))
	if m.ProcessState.Exited() && !crashed {
		t.Fatalf("%s stopped by itself: %v", m.home, m.err)
	}
	place := inStartUp
	switch started := bytes.Contains(log, []byte("node started")); {
	case started && crashed:
		place = inCommit
	case started:
		place = whileRunning
	case crashed:
		place = inReplay
	}
	k.kills++
	k.places[place]++
	delete(k.lives, m.daemon)
	return crashed
}

// kill leaves the victims down.
func (k *killer) kill(t *testing.T, victims ...int) {
	for _, i := range victims {
		_ = k.nodes[i].Process.Kill() // it may just have reached its crash point
	}
	for _, i := range victims {
		k.bury(t, k.nodes[i])
	}
}

func (k *killer) strike(t *testing.T, victims ...int) {
	k.kill(t, victims...)
	for _, i := range victims {
		k.start(t, i, false)
	}
}

// await meanwhile restarts the validators that reach their crash points.
func (k *killer) await(t *testing.T, what string, done func() bool) {
	t.Helper()
	eventually(t, what, func() bool {
		for i, m := range k.nodes {
			if m.hasExited() {
				k.start(t, i, k.bury(t, m))
			}
		}
		return done()
	})
}

func (k *killer) pause(t *testing.T, longest time.Duration) {
	end := time.Now().Add(time.Duration(k.random.Int64N(int64(longest))))
	k.await(t, "the pause is over", func() bool { return time.Until(end) < 50*time.Millisecond })
	time.Sleep(time.Until(end))
}

// disarm leaves every validator running without a crash point.
func (k *killer) disarm(t *testing.T) {
	k.crashPoint = never
	for i, m := range k.nodes {
		if k.lives[m.daemon].armed {
			k.strike(t, i)
		}
	}
}
