"""From a document whose tables are inline to a checked `Scenario`: a module for each part."""
