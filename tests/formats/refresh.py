"""`make formats`: add to the snapshot, and write a specimen of each version that has none."""

import sys

from formats import offered, stored


def main():
    now = offered.offered()
    if problems := offered.broken(offered.recorded(), now):
        sys.exit(
            "\n".join([*problems, "Nothing was written. See docs/development/compatibility.md."])
        )
    offered.SNAPSHOT.write_bytes("".join(f"{line}\n" for line in sorted(now)).encode())
    for name in stored.FORMATS:
        folder = stored.todays_specimen(name)
        if not folder.exists():
            stored.write_specimen(name, folder)
            print(f"wrote {folder}")


if __name__ == "__main__":
    main()
