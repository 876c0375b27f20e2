// Manpages writes the manual pages and the shell completions into a folder.
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/packscope/packscope/ui/cli"
)

func main() {
	folder, root := os.Args[1], cli.Commands()
	err := errors.Join(
		writePages(root, folder),
		root.GenBashCompletionFileV2(filepath.Join(folder, "packscope.bash"), true),
		root.GenZshCompletionFile(filepath.Join(folder, "packscope.zsh")),
		root.GenFishCompletionFile(filepath.Join(folder, "packscope.fish"), true))
	if err != nil {
		log.Fatal(err)
	}
}

// flagEntry is how cobra writes a flag: its default and its help run together
// on one line. The second group is a default that is not empty.
var flagEntry = regexp.MustCompile(`(?m)^(?:\.PP\n)?((?:\\fB-.\\fP, )?\\fB--[^\\]+\\fP)(?:=""|=\[\]|=0?|\[=(?:false|"")\]|(.*))\n\t`)

func writePages(cmd *cobra.Command, folder string) error {
	cmd.DisableAutoGenTag = true
	var page, packed bytes.Buffer
	err := doc.GenMan(cmd, &doc.GenManHeader{Source: "packscope", Manual: "packscope manual"}, &page)
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	_, packErr := packer.Write(flagEntry.ReplaceAll(page.Bytes(), []byte(".TP\n$1$2\n")))
	err = errors.Join(err, packErr, packer.Close())
	err = errors.Join(err, os.WriteFile(filepath.Join(folder, strings.ReplaceAll(cmd.CommandPath(), " ", "-")+".1.gz"), packed.Bytes(), 0o644))
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			err = errors.Join(err, writePages(sub, folder))
		}
	}
	return err
}
