"""From labels to what users see: ids, boxes and revisions."""
