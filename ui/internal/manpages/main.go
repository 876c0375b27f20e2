// Manpages writes the manual pages and the shell completions into a folder.
package main

import (
	"compress/gzip"
	"errors"
	"log"
	"os"
	"path/filepath"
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

func writePages(cmd *cobra.Command, folder string) error {
	file, err := os.Create(filepath.Join(folder, strings.ReplaceAll(cmd.CommandPath(), " ", "-")+".1.gz"))
	if err != nil {
		return err
	}
	cmd.DisableAutoGenTag = true
	packed := gzip.NewWriter(file)
	err = errors.Join(doc.GenMan(cmd, &doc.GenManHeader{Source: "packscope", Manual: "packscope manual"}, packed), packed.Close(), file.Close())
	for _, sub := range cmd.Commands() {
		err = errors.Join(err, writePages(sub, folder))
	}
	return err
}
