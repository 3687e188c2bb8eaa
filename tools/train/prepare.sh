# What the training scripts share. Source it with `here` set, and the programs that are needed.

root=$here/../..
work=$root/target/train

for tool in "$@"; do
  if ! command -v "$tool" > /dev/null; then
    echo "error: $tool is missing. On Debian: apt-get install espeak-ng fluidsynth fluid-soundfont-gm" >&2
    exit 1
  fi
done

[ -d "$work/venv" ] || python3 -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet --requirement "$here/requirements.txt"

# Scenes are large and short-lived; this keeps glibc from handing their memory back each time.
export MALLOC_ARENA_MAX=1 MALLOC_TRIM_THRESHOLD_=8000000000 MALLOC_MMAP_THRESHOLD_=1000000000
