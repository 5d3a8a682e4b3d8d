"""``python -m pottstm`` is the ``pottstm`` command."""

from pottstm.cli import main

if __name__ == "__main__":
    main()
