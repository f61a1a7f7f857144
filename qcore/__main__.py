"""``python -m qcore`` is the ``queuescope`` command."""

import sys

from qcore.cli import main

sys.exit(main())
