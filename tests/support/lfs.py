"""A stand-in for Git LFS: a filter of the same name, with the same pointers and the same two ways to skip smudging."""

import shlex

_SCRIPT = """\
store=$(dirname "$0")
cat > "$store/$$"
if [ "$1" = clean ] && ! grep -q '^oid sha256:' "$store/$$"; then
    id=$(git hash-object --stdin < "$store/$$")
    mv "$store/$$" "$store/$id"
    printf 'version https://git-lfs.github.com/spec/v1\\noid sha256:%s\\nsize 1\\n' "$id"
    exit
fi
id=$(sed -n 's/^oid sha256://p' "$store/$$")
if [ "$1" = clean ] || [ "$2" = --skip ] || [ -n "$GIT_LFS_SKIP_SMUDGE" ] || [ -z "$id" ]; then id=$$; fi
cat "$store/$id"
"""


def lfs_settings(store, skip_smudge=False):
    """The git settings of a clone that keeps its large files in the folder `store`."""
    store.mkdir(exist_ok=True)
    (store / "lfs.sh").write_text(_SCRIPT, newline="\n")
    command = f"sh {shlex.quote((store / 'lfs.sh').as_posix())}"
    smudge = "smudge --skip" if skip_smudge else "smudge"
    return {"filter.lfs.clean": f"{command} clean", "filter.lfs.smudge": f"{command} {smudge}"}
