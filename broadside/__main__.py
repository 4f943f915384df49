import sys

from broadside.cli import main

sys.exit(main())
