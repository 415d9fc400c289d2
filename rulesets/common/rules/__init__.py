"""The rules that any standard may run, each a module and a Markdown text, and the texts of the audit's own rules."""
