"""Bytes to text: `archives`, then `decoding` or `workbooks`, all within `limits`."""
