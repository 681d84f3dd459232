# Snakemake applies this to every run. It looks for it beside the Snakefile, and nowhere else.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec
  # Snakemake writes to the user's cache before it reads any workflow, and would die if it couldn't.
  - |
    def move_unwritable_cache():
        import os, sys, tempfile

        usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        try:
            os.makedirs(usual, exist_ok=True)
            tempfile.TemporaryFile(dir=usual).close()
        except OSError as error:
            os.environ["XDG_CACHE_HOME"] = here = os.path.abspath(".snakemake/cache")
            print(f"{usual} can't be written ({error.strerror}), so {here} is used.", file=sys.stderr)

    move_unwritable_cache()
  # Nor could it make its own folder or its log on a disk that is already full.
  - |
    def stop_if_disk_is_full():
        import os, shutil, sys

        works_elsewhere = any(word.startswith(("-d", "--dir")) for word in sys.argv)
        if not works_elsewhere and shutil.disk_usage(".").free < 100_000:
            sys.exit(f"The disk of {os.getcwd()} is full. Make room, and repeat the command.")

    stop_if_disk_is_full()

scheduler: greedy
show-failed-logs: true
# An output appears whole or not at all. `rerun-incomplete` would submit queued jobs a second time.
ignore-incomplete: true
# A clone also runs under a Snakemake that has no sparsemeta installed beside it.
?if find_spec("snakemake_logger_plugin_sparsemeta"):
  logger: [sparsemeta]
