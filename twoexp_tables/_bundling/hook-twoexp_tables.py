"""PyInstaller follows the imports by itself, but must be told of the table file."""

from twoexp_tables._tables import SHIPPED_FILE

datas = [(SHIPPED_FILE, "twoexp_tables/_shipped/data")]
