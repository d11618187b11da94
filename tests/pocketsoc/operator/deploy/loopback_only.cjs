// Loaded into the real CDK command line, so that no mistake in a test can make it reach AWS.
const { Socket } = require("node:net");

const connect = Socket.prototype.connect;
Socket.prototype.connect = function (...given) {
  const [options] = given.flat();
  if (options?.host !== "127.0.0.1") throw new Error(`refused to connect to ${options?.host}`);
  return connect.apply(this, given);
};
