// Shots captures the manual's pictures from the real program:
//
//	shots PROGRAM FOLDER [NAME]
//
// With -capture it draws what "tmux capture-pane -ep" wrote instead:
//
//	shots -capture [-light] PICTURE < CAPTURE
package main

import (
	"bytes"
	"errors"
	"flag"
	"image/png"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/packscope/packscope/ui/internal/stage"
)

func main() {
	capture := flag.Bool("capture", false, "draw a tmux capture from standard input")
	light := flag.Bool("light", false, "on a light terminal")
	flag.Parse()
	log.SetFlags(0)
	if *capture {
		if err := drawCapture(flag.Arg(0), *light); err != nil {
			log.Fatal(err)
		}
		return
	}
	for _, s := range scenes {
		if flag.Arg(2) != "" && flag.Arg(2) != s.name {
			continue
		}
		if err := s.shoot(flag.Arg(0), flag.Arg(1)); err != nil {
			log.Fatalf("%s: %v", s.name, err)
		}
	}
}

func drawCapture(path string, light bool) error {
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	lines, width := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n"), 80
	for _, line := range lines {
		width = max(width, ansi.StringWidth(line))
	}
	screen := stage.NewScreen(width+1, len(lines))
	if _, err := io.WriteString(screen, strings.Join(lines, "\r\n")); err != nil {
		return err
	}
	if light {
		return save(screen, stage.Light, path)
	}
	return save(screen, stage.Dark, path)
}

func (s scene) shoot(program, folder string) error {
	home, err := os.MkdirTemp("", "shots")
	if err != nil {
		return err
	}
	command := func(args string) *exec.Cmd {
		cmd := exec.Command(program, append(strings.Fields(args), "--theme=dark")...)
		cmd.Dir, cmd.Env = home, []string{"HOME=" + home}
		return cmd
	}
	if curves := os.Getenv("PACKSCOPE_CURVES"); curves != "" {
		err = os.Symlink(curves, filepath.Join(home, "curves"))
	}
	if s.before != "" {
		err = errors.Join(err, command(s.before).Run())
	}
	if err != nil {
		return err
	}
	p, err := stage.Start(command(s.args), s.width, s.height)
	if err != nil {
		return err
	}
	defer p.Close()
	for _, step := range s.steps {
		err = errors.Join(err, step(p))
	}
	return errors.Join(err, save(p.Screen, stage.Dark, filepath.Join(folder, s.name+".png")), os.RemoveAll(home))
}

func save(screen *stage.Screen, palette stage.Palette, path string) error {
	picture, err := screen.Picture(palette)
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}
