// Package quality finds what makes prices misleading though they parse: bad
// prints, splits, filled rows, gaps, and series that are out of step.
//
// It works on plain numbers, from files and live feeds alike. It only finds;
// what to say or do about a finding is left to the caller.
package quality
