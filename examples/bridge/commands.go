package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/shackkit/shack/pgtg/flight"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgtg/service/daemon"
)

func load() service.Settings {
	settings, err := service.Load(*config)
	exit(2, err)
	return settings
}

func serve(ctx context.Context) error {
	svc, err := service.New(load(), service.Config{Logger: slog.Default()})
	exit(2, err)
	return svc.Run(ctx)
}

func check() {
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	exit(1, out.Encode(load().Masked()))
}

func doctor(ctx context.Context) {
	var cfg service.Config
	if *verbose {
		cfg.Logger = slog.Default()
	}
	findings, err := service.Doctor(ctx, load(), cfg)
	exit(1, err)
	fmt.Println(findings)
	if !findings.OK() {
		os.Exit(1)
	}
}

func pair(ctx context.Context) {
	_, err := service.Pair(ctx, load(), service.PairConfig{Report: func(line string) { fmt.Println(line) }})
	exit(1, err)
}

func replay(paths []string) {
	if len(paths) != 1 {
		exit(2, errors.New("replay takes one file"))
	}
	file, err := os.Open(paths[0])
	exit(2, err)
	defer file.Close()
	if err := flight.Replay(os.Stdout, file); errors.Is(err, flight.ErrRuleBroken) {
		exit(1, err)
	} else if err != nil {
		exit(2, fmt.Errorf("%s: %w", paths[0], err))
	}
}

// install runs the station as the user who called sudo, with the rights that it was tried with.
func install() {
	file := load().File // absolute
	if file == "" {
		exit(2, errors.New("no settings file was found; name it with -config"))
	}
	exit(1, daemon.Install(daemon.Config{Args: []string{"-config", file}, User: os.Getenv("SUDO_USER")}))
	fmt.Println("The service is installed and started, with", file)
}

func uninstall() {
	exit(1, daemon.Uninstall(daemon.Config{}))
	fmt.Println("The service is stopped and removed. Its settings are kept.")
}
