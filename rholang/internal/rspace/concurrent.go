package rspace

import (
	"hash/maphash"
	"sync"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

const shards = 64

// Concurrent is a space in memory that many goroutines use at once, between a
// Begin and a Commit or Rollback. Operations on one channel lock its shard;
// those that can involve several channels lock the whole space.
type Concurrent struct {
	whole  sync.RWMutex
	seed   maphash.Seed
	shards [shards]shard
}

type shard struct {
	sync.Mutex
	Memory
}

// NewConcurrent returns an empty space.
func NewConcurrent() *Concurrent { return &Concurrent{seed: maphash.MakeSeed()} }

// Begin implements [Space].
func (s *Concurrent) Begin(c *Caller) (deploy uint64) {
	for i := range s.shards {
		deploy = s.shards[i].Begin(c)
	}
	return deploy
}

// Produce implements [Space].
func (s *Concurrent) Produce(c *Caller, channel *term.Term, message Message) {
	if !s.alone(c, channel, func(m *Memory) { m.Produce(c, channel, message) }) {
		s.whole.Lock()
		defer s.whole.Unlock()
		c.produce(s, channel, message)
	}
}

// Consume implements [Space].
func (s *Concurrent) Consume(c *Caller, wait bool, choices ...*Receiver) (fired bool) {
	if binds := choices[0].Binds; len(choices) == 1 && len(binds) == 1 &&
		s.alone(c, binds[0].Channel, func(m *Memory) { fired = m.Consume(c, wait, choices...) }) {
		return fired
	}
	s.whole.Lock()
	defer s.whole.Unlock()
	return c.consume(s, wait, choices)
}

// Messages implements [Space].
func (s *Concurrent) Messages(c *Caller, channel *term.Term) []Message {
	s.whole.Lock()
	defer s.whole.Unlock()
	return c.messages(s, channel)
}

// Oldest implements [Space].
func (s *Concurrent) Oldest(c *Caller, channel *term.Term) (Message, bool) {
	s.whole.Lock()
	defer s.whole.Unlock()
	return c.oldest(s, channel)
}

// Commit implements [Space].
func (s *Concurrent) Commit(c *Caller) {
	for i := range s.shards {
		s.shards[i].Commit(c)
	}
}

// Rollback implements [Space].
func (s *Concurrent) Rollback() {
	for i := range s.shards {
		s.shards[i].Rollback()
	}
}

// alone runs work in the channel's shard, unless other channels may be involved.
func (s *Concurrent) alone(c *Caller, channel *term.Term, work func(*Memory)) bool {
	key := c.keyOf(channel)
	home := s.shardOf(key)
	s.whole.RLock()
	defer s.whole.RUnlock()
	home.Lock()
	defer home.Unlock()
	if home.openKey(key).entangled {
		return false
	}
	work(&home.Memory)
	return true
}

func (s *Concurrent) shardOf(key []byte) *shard { return &s.shards[maphash.Bytes(s.seed, key)%shards] }

func (s *Concurrent) open(c *Caller, name *term.Term) *channel {
	key := c.keyOf(name)
	return s.shardOf(key).openKey(key)
}

func (s *Concurrent) channels(yield func(*channel) bool) {
	for i := range s.shards {
		for ch := range s.shards[i].channels {
			if !yield(ch) {
				return
			}
		}
	}
}

func (s *Concurrent) forget(ch *channel) { s.shardOf([]byte(ch.key)).forget(ch) }

func (s *Concurrent) newGroupID() groupID { return s.shards[0].newGroupID() }
