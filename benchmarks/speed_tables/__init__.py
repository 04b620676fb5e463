"""The tables of docs/performance.md. Each is a function that yields its rows, the headings first."""
