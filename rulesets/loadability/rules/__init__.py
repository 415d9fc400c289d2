"""The rules of PRC-023 and its forerunners alone, each a module and a Markdown text."""
