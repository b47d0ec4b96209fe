package store

// A stager writes parts ahead of the manifest that will publish them, because
// bbolt holds a transaction in memory. One commit runs in the background while
// the next one fills.
type stager struct {
	store    *Store
	pending  []part
	bytes    int
	inFlight chan error
	used     bool // something may have been written
}

func (s *stager) add(parts ...part) {
	for _, p := range parts {
		s.pending = append(s.pending, p)
		s.bytes += len(p.data)
	}
}

func (s *stager) isFull() bool { return s.bytes >= s.store.limits.stageBytes }

// start begins to write the pending parts.
func (s *stager) start() error {
	parts, err := s.take()
	if err != nil || len(parts) == 0 {
		return err
	}
	result := make(chan error, 1)
	s.inFlight, s.used = result, true
	go func() {
		err := s.store.commit(change{write: parts})
		recycleBlocks(parts)
		result <- err
	}()
	return nil
}

func (s *stager) startIfFull() error {
	if s.isFull() {
		return s.start()
	}
	return nil
}

// flush returns when every part is in the file.
func (s *stager) flush() error {
	if err := s.start(); err != nil {
		return err
	}
	_, err := s.take()
	return err
}

// take waits for the commit in flight, and hands over the pending parts.
func (s *stager) take() (parts []part, err error) {
	if s.inFlight != nil {
		err, s.inFlight = <-s.inFlight, nil
	}
	parts, s.pending, s.bytes = s.pending, nil, 0
	return parts, err
}
