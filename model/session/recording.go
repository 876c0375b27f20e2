package session

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/record"
)

// Record starts to write a file, beginning with the history that is in memory.
func (s *Session) Record(path string) error {
	s.recording.Lock()
	defer s.recording.Unlock()
	if r := s.recorder.Load(); r != nil {
		return fmt.Errorf("%s is being recorded already", r.Path)
	}
	r, err := record.Start(path, s.journal, s.config.Pace)
	s.recorder.Store(r)
	return err
}

// StopRecording finishes the file, if there is one. What cannot be written to
// it goes to the state folder, which may be on another disk.
func (s *Session) StopRecording() error {
	s.recording.Lock()
	defer s.recording.Unlock()
	r := s.recorder.Swap(nil)
	if r == nil {
		return nil
	}
	err := r.Close()
	if err == nil {
		return nil
	}
	if path, _ := s.saveJournal(); path != "" {
		return fmt.Errorf("%w. The rest is in %s", err, path)
	}
	return err
}

// Status says what a screen must show even while it is held.
func (s *Session) Status() (status history.Status) {
	status.Alarms, status.Crossings = s.alarms.status()
	if r := s.recorder.Load(); r != nil {
		status.File = history.FileStatus{Use: history.Writing, Path: r.Path, Problem: r.Problem()}
	}
	return status
}

// Abandon is Close for a session that has lost its user. It saves the history of
// real packs that is not being recorded, and leaves word for the next start.
func (s *Session) Abandon() error {
	worthSaving := s.recorder.Load() == nil && s.config.Connect.HasHardware()
	closing := s.Close() // first, so that the port is free at once
	if !worthSaving {
		return closing
	}
	path, err := s.saveJournal()
	if path != "" {
		err = os.WriteFile(path+unseenSuffix, nil, 0o600)
	}
	return errors.Join(closing, err)
}

// unseenSuffix names the empty file that marks a rescue which nobody has been told of.
const unseenSuffix = ".unseen"

func rescueFolder(stateFolder string) string { return filepath.Join(stateFolder, "recordings") }

func (s *Session) saveJournal() (string, error) {
	if s.journal.IsEmpty() || s.config.StateFolder == "" {
		return "", nil
	}
	folder := rescueFolder(s.config.StateFolder)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", err
	}
	path := filepath.Join(folder, fmt.Sprintf("%s-%d.db", s.config.Pace.Now().Format("20060102-150405"), os.Getpid()))
	r, err := record.Start(path, s.journal, s.config.Pace)
	if err == nil {
		err = r.Close()
	}
	if err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return path, nil
}

// TakeRescues says where the history went that was rescued since the last call.
func TakeRescues(stateFolder string) (news []string) {
	folder := rescueFolder(stateFolder)
	entries, _ := os.ReadDir(folder) // there is none until the first rescue
	for _, entry := range entries {
		if name, unseen := strings.CutSuffix(entry.Name(), unseenSuffix); unseen && os.Remove(filepath.Join(folder, entry.Name())) == nil {
			news = append(news, "An earlier run lost its terminal, and its history was saved. To see it: packscope open "+filepath.Join(folder, name))
		}
	}
	return news
}
