// Package manual holds the tests of the README and the docs: their settings
// load, their Go compiles, and their links lead somewhere.
package manual
