package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/outfile"
)

// parentPolicy is the process that started us, which speaks on stdin and stdout.
const parentPolicy = "exec:-"

// outputs are the files that a command's flags name, by flag.
type outputs map[string]*outfile.File

// inputFiles returns the names of all that a command reads, its operands first. Some may be empty.
func inputFiles(c *cli.Context) []string {
	taken := append(c.Args().Slice(), c.String("platform"), c.String("trace"), c.String("firmware"), c.String("dtb"), c.String("initrd"))
	return append(taken, c.StringSlice("symbols")...)
}

// withOutputs starts a file for each of the flags that is set, calls work, and
// keeps the files only if it succeeds. No output may replace an input or
// another output.
func withOutputs(c *cli.Context, flags []string, work func(outputs) error) error {
	files := outputs{}
	taken := inputFiles(c)
	for _, flag := range flags {
		if !c.IsSet(flag) {
			continue
		}
		name := c.String(flag)
		if name == "" {
			return usagef(c, "--%s needs a file name", flag)
		}
		f, err := outfile.Create(name)
		if err != nil {
			return err
		}
		defer f.Discard()
		if f.IsStdout() && files.console() != stdout {
			return usagef(c, "only one output can go to stdout")
		}
		if f.IsStdout() && c.String("policy") == parentPolicy {
			return usagef(c, "policy %s has stdout, so --%s needs a file", parentPolicy, flag)
		}
		for _, other := range taken {
			if other != "" && f.Replaces(other) {
				return usagef(c, "--%s would overwrite %s, which this command also uses", flag, other)
			}
		}
		files[flag], taken = f, append(taken, name)
	}
	if err := work(files); err != nil {
		return err
	}
	return files.commit(flags)
}

func (o outputs) commit(flags []string) error {
	for _, flag := range flags {
		if f := o[flag]; f != nil {
			if err := f.Commit(); err != nil {
				return err
			}
		}
	}
	return nil
}

// spare keeps partial results from replacing earlier files, and says where they go.
func (o outputs) spare(flags []string) {
	for _, flag := range flags {
		if f := o[flag]; f != nil {
			if name := f.Spare(); name != "" {
				fmt.Fprintf(os.Stderr, "quintet: the earlier file of --%s stays as it was; the partial one is %s\n", flag, name)
			}
		}
	}
}

// console is where a summary goes: stdout, unless an output has taken it.
func (o outputs) console() io.Writer {
	for _, f := range o {
		if f.IsStdout() {
			return os.Stderr
		}
	}
	return stdout
}

// orStdout returns the flag's file, or stdout if the flag was not set.
func (o outputs) orStdout(flag string) io.Writer {
	if f := o[flag]; f != nil {
		return f
	}
	return stdout
}

// writeJSON writes value to the flag's file, if the flag was set.
func (o outputs) writeJSON(flag string, value any) error {
	if o[flag] == nil {
		return nil
	}
	encoder := json.NewEncoder(o[flag])
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// writeResult writes a result as JSON with its origin, unless f is nil because its flag was not set.
func writeResult[T any](f *outfile.File, result T, from origin.Origin) error {
	if f == nil {
		return nil
	}
	text, err := origin.Stamp(result, from)
	if err == nil {
		_, err = f.Write(text)
	}
	return err
}
