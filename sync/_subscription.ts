/** A listener's registration. */
export interface Subscription extends Disposable {
  /** Removes the listener. Calling it again does nothing. */
  unsubscribe(): void;
}
